(* The shield holds a plan as two numbers. Its comparisons of those are comparisons of whole plans. *)
Require Export Rules.

Section Backup.
  Variables full gentle : R.
  Hypothesis Gentler : gentle <= full.

  (* [paths.braking_input] *)
  Definition braking_input steps := - full + Rmin (Rmax steps 0) 1 * (full - gentle).

  (* The command [first] in step k, then [steps] of gentle braking, then full braking. *)
  Definition manoeuvre k first steps : plan :=
    fun j => if (j <=? k)%nat then first else braking_input (steps - INR (j - S k)).

  Ltac clamps := unfold braking_input, Rmin, Rmax; repeat destruct Rle_dec; nra.

  Lemma braking_input_monotone n1 n2 : n1 <= n2 -> braking_input n1 <= braking_input n2.
  Proof. intro. clamps. Qed.

  (* [command >= due and gentle >= rest]. Since a minimum is below both of its arguments, this also
     puts a promise in real time below both the new plan and the old. *)
  Theorem manoeuvre_monotone k first1 first2 n1 n2 : first1 <= first2 -> n1 <= n2 ->
    at_most k (manoeuvre k first1 n1) (manoeuvre k first2 n2).
  Proof.
    intros F N j _. unfold manoeuvre. destruct (j <=? k)%nat; auto. apply braking_input_monotone. lra.
  Qed.

  (* [due] and [rest] are the old backup. *)
  Theorem backup_goes_on k first n j : (k < j)%nat ->
    manoeuvre (S k) (braking_input n) (Rmax (n - 1) 0) j = manoeuvre k first n j.
  Proof.
    intro J. unfold manoeuvre. destruct (Nat.leb_spec j k); [lia|]. destruct (Nat.leb_spec j (S k)).
    - replace (j - S k)%nat with O by lia. simpl. f_equal. ring.
    - replace (j - S k)%nat with (S (j - S (S k))) by lia. rewrite S_INR.
      pose proof (pos_INR (j - S (S k))). unfold Rmax at 1. destruct (Rle_dec (n - 1) 0); [clamps|f_equal; ring].
  Qed.

  (* It runs out after [ceil(steps)] steps, for which a restarted vehicle waits. *)
  Theorem backup_runs_out k first steps n j : steps <= INR n -> (n + S k <= j)%nat ->
    manoeuvre k first steps j = - full.
  Proof.
    intros N J. unfold manoeuvre. destruct (Nat.leb_spec j k); [lia|].
    assert (INR n <= INR (j - S k)) by (apply le_INR; lia). clamps.
  Qed.
End Backup.
