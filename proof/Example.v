(* The assumptions can be met. An endless platoon of like vehicles with exact sensors cruises for
   ever at the gap min_gap + speed * age * step, on promises that are [age] steps old. *)
Require Export Guarantee Paths Backup.

Definition shifted y dt dp := {| u := fun t => u y (t - dt); a := fun t => a y (t - dt);
  w := fun t => w y (t - dt); v := fun t => v y (t - dt); p := fun t => p y (t - dt) + dp |}.

Lemma integral_shifted (f : R -> R) dt s t (J : R) :
  is_RInt f (s - dt) (t - dt) J -> is_RInt (fun r => f (r - dt)) s t J.
Proof.
  intro I. apply (is_RInt_ext (fun r => scal 1 (f (1 * r + - dt)))).
  - intros r _. replace (1 * r + - dt) with (r - dt) by ring. apply Rmult_1_l.
  - apply (is_RInt_comp_lin f). now rewrite !Rmult_1_l.
Qed.

Lemma motion_shifted lag y dt dp : motion lag y 0 -> motion lag (shifted y dt dp) dt.
Proof.
  intros M t1. destruct (M (t1 - dt)) as [N Ca A Cv F S P].
  assert (Shift : forall f, continuity f -> continuity (fun t => f (t - dt))).
  { intros f Cf. apply (continuity_comp (fun t => t - dt) f); auto. reg. }
  split; simpl; auto.
  - intros. apply N; lra.
  - intros. apply (integral_shifted (fun r => u y r - a y r)), A; lra.
  - intros. apply F; lra.
  - intros s t H H1. destruct (S (s - dt) (t - dt)) as (J & I & G & E); try lra. exists J.
    split; [now apply (integral_shifted (fun r => a y r + w y r))|split; auto].
    intro Pos. apply E. intros r R. replace r with (r + dt - dt) by ring. apply Pos. lra.
  - intros s t H H1. replace (_ - _) with (p y (t - dt) - p y (s - dt)) by ring.
    apply (integral_shifted (v y)), P; lra.
Qed.

Section Cruising.
  Variables (h gap tau full gentle len V : R) (steps age : nat).
  Hypotheses (Step : 0 < h) (Lag : 0 <= tau) (Brakes : 0 <= gentle <= full) (Speed : 0 <= V).

  Definition exact := Build_settings h 0 gap 0 0 0 0 0 0.
  Definition cruise start := {| u := fun _ => 0; a := fun _ => 0; w := fun _ => 0; v := fun _ => V;
    p := fun t => start + V * t |}.
  Definition cruise_plan k := manoeuvre full gentle k 0 (INR steps).
  Notation time := (time exact).

  Lemma cruise_moves start : motion tau (cruise start) 0.
  Proof.
    intro. split; simpl; auto; try (intros; reg).
    - intros. apply (integral_ext _ _ s t _ _ (proj2 H0) (integral_of_constant 0 s t)); intros; ring.
    - intros s t H _. exists ((t - s) * (0 + 0)). split; [apply integral_of_constant|split; intros; lra].
    - intros s t H _. apply (integral_ext _ _ s t _ _ (proj2 H) (integral_of_constant V s t)); intros; ring.
  Qed.

  Lemma plan_cruises k : cruise_plan k k = 0.
  Proof. unfold cruise_plan, manoeuvre. now rewrite Nat.leb_refl. Qed.

  Lemma plan_softens k j : cruise_plan (pred k) j <= cruise_plan k j.
  Proof.
    unfold cruise_plan, manoeuvre. destruct (Nat.leb_spec j (pred k)), (Nat.leb_spec j k); try lia; try lra.
    - unfold braking_input, Rmin, Rmax; repeat destruct Rle_dec; nra.
    - apply braking_input_monotone; [lra|]. assert (INR (j - S k) <= INR (j - S (pred k))) by (apply le_INR; lia). lra.
  Qed.

  Section Vehicles.
    (* The path under the plan of step 0, from the position 0. *)
    Variable Y : signals.
    Hypotheses (Moves : motion tau Y 0) (Unbiased : forall t, w Y t = 0)
      (Start : p Y 0 = 0 /\ v Y 0 = V /\ (0 < tau -> a Y 0 = 0)) (Plan : commanded exact Y 0 (cruise_plan 0)).

    Definition place i := - INR i * (len + gap + V * INR age * h).
    Definition outlook i k := shifted Y (time k) (place i + V * time k).
    Definition car i := {| lag := tau; max_brake := full; body_length := len; truth := cruise (place i);
      held := fun k => cruise_plan (pred k);
      says := fun k f => f = p (outlook i k);
      remembers := fun k f => exists j, (j < k)%nat /\ f = p (outlook i j) |}.

    Lemma car_physical i : physical exact (car i).
    Proof.
      split; unfold near; simpl; try (intros; lra); [apply cruise_moves|].
      intros j t _ _. symmetry. apply plan_cruises.
    Qed.

    Lemma outlook_path i k sign bias : bias = 0 ->
      path (car i) bias (widened exact sign (actual exact (car i) k)) (time k) (outlook i k).
    Proof.
      intros ->. split; [now apply motion_shifted|]. simpl. rewrite Rminus_eq_0.
      destruct Start as (P0 & V0 & A0). repeat split; auto; intros; try rewrite A0; lra.
    Qed.

    Lemma outlook_commanded i k : commanded exact (outlook i k) k (cruise_plan k).
    Proof.
      intros j t J T. simpl. rewrite (Plan (j - k)%nat); [|lia|].
      - unfold cruise_plan, manoeuvre. destruct (Nat.leb_spec (j - k) 0), (Nat.leb_spec j k); try lia; auto.
        do 3 f_equal. lia.
      - revert T. unfold Rules.time. rewrite !S_INR, minus_INR by auto. lra.
    Qed.

    Lemma exactly_measured i k : measured exact (car i) k (actual exact (car i) k).
    Proof. unfold measured, near. simpl. lra. Qed.

    Lemma car_faithful i : faithful exact (car i).
    Proof.
      split; simpl.
      - intros k f ->. exists (cruise_plan k). split; [|intros j _; lra].
        eexists _, (outlook i k). split; [apply low_measured, exactly_measured|].
        split; [apply outlook_path; simpl; lra|auto using outlook_commanded].
      - intros k f _. left. intros j _. apply plan_softens.
      - intros [|k] f (j & J & E); [lia|]. exists k. split; auto.
        destruct (Nat.eq_dec j k) as [->|]; auto. left. exists j. split; [lia|auto].
      - intros k f H. left. exists f. split; [left|intros t _; lra].
        destruct H as [(j & J & E)|E]; [exists j|exists k]; auto.
    Qed.

    Lemma car_passes i k : passes exact (car (S i)) (car i) k (cruise_plan k).
    Proof.
      exists (p (outlook (S i) k)), (fun t => p (outlook i (k - age)) t - len). split; [|split].
      - eexists _, (outlook (S i) k). split; [apply high_measured, exactly_measured|].
        split; [now apply outlook_path|auto using outlook_commanded].
      - apply (from_promise exact (car (S i)) (car i) k _ (k - age) (p (outlook i (k - age)))); [lia|reflexivity].
      - intros t T. cbn [p outlook shifted min_gap exact].
        assert (Old : time (k - age) <= time k) by (apply time_le; auto; lia).
        assert (Age : time k <= time (k - age + age)) by (apply time_le; auto; lia).
        pose proof (never_back _ _ _ (t - time k) (t - time (k - age)) Moves) as Further.
        assert (time (k - age + age) = time (k - age) + INR age * h) by (unfold Rules.time; rewrite plus_INR; simpl; ring).
        assert (V * time k <= V * (time (k - age) + INR age * h)) by nra.
        unfold place. rewrite S_INR. lra.
    Qed.
  End Vehicles.

  Theorem assumptions_can_be_met : exists platoon : nat -> vehicle, forall i,
    physical exact (platoon i) /\ faithful exact (platoon i) /\
    shielded exact (platoon (S i)) (fun _ d => d = platoon i) /\
    lag (platoon i) = tau /\ (forall k, exists f, says (platoon i) k f) /\
    forall t, v (truth (platoon i)) t = V /\
      bumper (platoon i) t - p (truth (platoon (S i))) t = gap + V * INR age * h.
  Proof.
    destruct (path_exists exact (car (cruise 0) 0) 0 (cruise_plan 0) (S steps) Step Lag O (Build_state 0 V 0) Speed)
      as (Y & (M & W & Start) & Plan).
    { intros j J. unfold cruise_plan. rewrite !(backup_runs_out full gentle) with (n := steps); try lra; lia. }
    replace (time 0) with 0 in * by (unfold Rules.time; simpl; ring).
    exists (car Y). intro i. split; [apply car_physical|]. split; [now apply car_faithful|]. split; [split|].
    - intros d ->. now apply car_passes.
    - intros k d ->. left. now apply car_passes.
    - auto.
    - split; [reflexivity|]. split; [intro; eexists; reflexivity|]. intro t. split; [reflexivity|].
      unfold bumper. cbn [p truth car cruise body_length]. unfold place. rewrite S_INR. ring.
  Qed.
End Cruising.
