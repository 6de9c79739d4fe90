(* Two speeds bound the acceleration of the vehicle ahead from below. *)
Require Export Bounds Pieces.

Section Observer.
  Variables (set : settings) (d : vehicle).
  Hypothesis D : physical set d.
  Notation x := (truth d).
  Notation b := (max_brake d).

  (* An actuator cannot have fallen faster than under full braking. *)
  Lemma earlier_accel r t : 0 < lag d -> origin set <= r <= t ->
    a x r + b <= (a x t + b) * exp ((t - r) / lag d).
  Proof.
    intros L T. pose (z := piece_a (lag d) r (- b) (state_at x r)).
    assert (Z : z t <= a x t).
    { apply (actuator_monotone (lag d) (fun _ => - b) z (u x) (a x) r); try lra.
      - apply derivable_continuity. intro. unfold z, piece_a, rise. auto_derive; auto.
      - now apply (moves _ _ D t).
      - intros. now apply piece_actuator.
      - intros. apply (actuator _ _ _ _ (moves _ _ D t)); lra.
      - right. now apply (piece_start (lag d) r (- b) 0 (state_at x r)).
      - intros. apply (input_within_brakes set d D). lra. }
    unfold z, piece_a, rise, excess in Z. destruct (Rlt_dec 0 (lag d)); [simpl in Z|lra].
    assert (E : exp (- (t - r) / lag d) * exp ((t - r) / lag d) = 1).
    { rewrite <- exp_plus, <- exp_0. f_equal. field. lra. }
    rewrite <- (Rmult_1_r (a x r + b)), <- E, <- Rmult_assoc.
    apply Rmult_le_compat_r; [left; apply exp_pos|lra].
  Qed.

  Lemma cannot_have_stood s t r : origin set <= s -> s <= r <= t ->
    (b + e_model set) * (t - s) < v x s -> 0 <= b + e_model set -> 0 < v x r.
  Proof.
    intros S T Fast B. destruct (speed _ _ _ _ (moves _ _ D r) s r) as (J & I & G & _); try lra.
    assert ((r - s) * - (b + e_model set) <= J); [|nra].
    refine (is_RInt_le _ _ s r _ _ _ (integral_of_constant _ s r) I _); [lra|]. intros m M.
    destruct (within_brakes _ _ D m), (within_model _ _ D m); lra.
  Qed.

  Theorem observer t ago : 0 < lag d -> 0 < ago -> origin set <= t - ago ->
    (b + e_model set) * ago < v x (t - ago) ->
    v x t - v x (t - ago) - e_model set * ago + b * ago <= (a x t + b) * (lag d * (exp (ago / lag d) - 1)).
  Proof.
    intros L Ago T Fast.
    assert (B : 0 <= b + e_model set).
    { pose proof (brakes_sign _ _ D). destruct (within_model _ _ D t); lra. }
    destruct (speed _ _ _ _ (moves _ _ D t) (t - ago) t) as (J & I & _ & E); try lra.
    rewrite E by (intros; apply (cannot_have_stood (t - ago) t); lra).
    pose (G r := (e_model set - b) * r - (a x t + b) * lag d * exp ((t - r) / lag d)).
    assert (H : J <= G t - G (t - ago)).
    { apply (is_RInt_le (fun r => a x r + w x r)
        (fun r => e_model set - b + (a x t + b) * exp ((t - r) / lag d)) (t - ago) t); auto; [lra| |].
      - apply integral_of; [|apply derivable_continuity]; intro; unfold G; auto_derive; auto.
        unfold Rdiv, Rminus. field. lra.
      - intros r R. pose proof (earlier_accel r t L). destruct (within_model _ _ D r); lra. }
    unfold G in H. replace (t - (t - ago)) with ago in H by ring.
    replace ((t - t) / lag d) with 0 in H by (field; lra). rewrite exp_0 in H. lra.
  Qed.

  Lemma sensed_speed_is_true c t least most : sensed_speed set c d t least most -> least <= v x t <= most.
  Proof. intros (slowest & fastest & rate & H). unfold near in H. lra. Qed.

  Theorem sensed_accel_is_true c t accel : 0 < lag d -> origin set <= t ->
    sensed_accel set c d t accel -> accel <= a x t.
  Proof.
    intros L T [|ago now now' slowest fastest Ago O Now Then Fast]; [now apply D|].
    apply sensed_speed_is_true in Now, Then. pose proof (observer t ago L Ago O).
    assert (1 < exp (ago / lag d)) by (rewrite <- exp_0; now apply exp_increasing, Rdiv_lt_0_compat).
    apply Rle_minus_l, Rle_div_l; [nra|lra].
  Qed.
End Observer.
