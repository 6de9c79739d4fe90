(* The assumptions can be met. An endless platoon of like vehicles with exact sensors cruises for
   ever at the gap min_gap + speed * (age * step + most - least), with any dead time from least to most.
   They go by promises that are [age] steps old, and draw each from its arrival. *)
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

Lemma motion_shifted lag y t0 dt dp : motion lag y (t0 - dt) -> motion lag (shifted y dt dp) t0.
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
  Variables (h gap tau least most full gentle len V : R) (steps age : nat).
  Hypotheses (Step : 0 < h) (Lag : 0 <= tau) (Dead : 0 <= least <= most)
    (Brakes : 0 <= gentle <= full) (Speed : 0 <= V).

  Definition exact := Build_settings h 0 gap 0 0 0 0 0 0.
  Definition cruise start := {| u := fun _ => 0; a := fun _ => 0; w := fun _ => 0; v := fun _ => V;
    p := fun t => start + V * t |}.
  Definition cruise_plan k := manoeuvre full gentle k 0 (INR steps).
  Notation time := (time exact).

  Lemma cruise_moves start t0 : motion tau (cruise start) t0.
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

  Lemma plan_falls k i j : (i <= j)%nat -> cruise_plan k j <= cruise_plan k i.
  Proof.
    intro J. unfold cruise_plan, manoeuvre. destruct (Nat.leb_spec j k), (Nat.leb_spec i k); try lia; try lra.
    - unfold braking_input, Rmin, Rmax; repeat destruct Rle_dec; nra.
    - apply braking_input_monotone; [lra|]. assert (INR (i - S k) <= INR (j - S k)) by (apply le_INR; lia). lra.
  Qed.

  Lemma time_zero : time 0 = 0.
  Proof. unfold Rules.time. simpl. ring. Qed.

  Section Vehicles.
    (* It cruises up to the position 0 at time 0, and then follows the plan of step 0 with no dead time. *)
    Variable Y : signals.
    Hypotheses (Moves : forall t0, motion tau Y t0) (Unbiased : forall t, w Y t = 0)
      (Start : forall t, t <= 0 -> p Y t = V * t /\ v Y t = V /\ (0 < tau -> a Y t = 0))
      (Before : forall t, t < 0 -> u Y t = 0) (Plan : commanded exact (u Y) 0 (cruise_plan 0)).

    Definition spacing := gap + V * (INR age * h + most - least).
    Definition place i := - INR i * (len + spacing).
    (* The path of vehicle i under the plan of step k, with a constant dead time. *)
    Definition outlook i k dead := shifted Y (time k + dead) (place i + V * (time k + dead)).
    Definition car i := {| lag := tau; max_brake := full; body_length := len;
      least_dead_time := least; most_dead_time := most; taken := fun _ => 0; truth := cruise (place i);
      held := fun k => cruise_plan (pred k);
      says := fun k f => f = p (outlook i k least);
      remembers := fun k f => exists j, (j < k)%nat /\ f = p (outlook i j least) |}.

    Lemma car_physical i : physical exact (car i).
    Proof.
      split; unfold near, dead_time; simpl; try (intros; lra); [apply cruise_moves| |].
      - intros j t _ _. symmetry. apply plan_cruises.
      - intros. exists least. lra.
    Qed.

    Lemma outlook_path i k dead sign bias : 0 <= dead -> bias = 0 ->
      path (car i) bias (widened exact sign (actual exact (car i) k)) (time k) (outlook i k dead).
    Proof.
      intros D ->. split; [now apply motion_shifted|]. simpl.
      destruct (Start (time k - (time k + dead))) as (P0 & V0 & A0); [lra|].
      repeat split; auto; intros; try rewrite A0; lra.
    Qed.

    Lemma input_falls s t : s <= t -> u Y t <= u Y s.
    Proof.
      intro H. pose proof time_zero. destruct (Rlt_dec t 0); [rewrite !Before; lra|].
      destruct (some_step exact Step 0 t) as (j & J & T); [lra|]. rewrite (Plan j t J T).
      destruct (Rlt_dec s 0); [rewrite Before, <- (plan_cruises 0) by auto; now apply plan_falls|].
      destruct (step_of exact Step 0 (S j) s) as (i & I & S); [lra|].
      rewrite (Plan i s (proj1 I) S). apply plan_falls. lia.
    Qed.

    Lemma what_can_act i k t command : can_act exact (car i) k (cruise_plan k) t command ->
      exists ago, least <= ago <= most /\ command = u Y (t - (time k + ago)).
    Proof.
      intros [ago Ago T|ago j Ago J T]; exists ago; split; auto; [rewrite Before; auto; lra|].
      rewrite (Plan (j - k)%nat); [|lia|].
      - unfold cruise_plan, manoeuvre. destruct (Nat.leb_spec (j - k) 0), (Nat.leb_spec j k); try lia; auto.
        do 3 f_equal. lia.
      - revert T. unfold during, Rules.time. rewrite !S_INR, minus_INR by auto. lra.
    Qed.

    (* The commands only fall, so the newest that can be acting is the lowest, and the oldest the highest. *)
    Lemma outlook_bounds i k : under exact (car i) k (cruise_plan k) (outlook i k least) /\
      over exact (car i) k (cruise_plan k) (outlook i k most).
    Proof. split; intros t command _ (ago & Ago & ->)%what_can_act; apply input_falls; lra. Qed.

    Lemma exactly_measured i k : measured exact (car i) k (actual exact (car i) k).
    Proof. unfold measured, near. simpl. lra. Qed.

    Lemma car_faithful i : faithful exact (car i).
    Proof.
      split; simpl.
      - intros k f ->. exists (cruise_plan k). split; [|intros j _; lra].
        eexists _, (outlook i k least). split; [apply low_measured, exactly_measured|].
        split; [apply outlook_path; simpl; lra|split; [apply outlook_bounds|auto]].
      - intros k f _. left. intros j _. apply plan_softens.
      - intros [|k] f (j & J & E); [lia|]. exists k. split; auto.
        destruct (Nat.eq_dec j k) as [->|]; auto. left. exists j. split; [lia|auto].
      - intros k f H. left. exists f. split; [left|intros t _; lra].
        destruct H as [(j & J & E)|E]; [exists j|exists k]; auto.
    Qed.

    Lemma car_passes i k : passes exact (car (S i)) (car i) k (cruise_plan k).
    Proof.
      assert (Old : time (k - age) <= time k) by (apply time_le; auto; lia).
      exists (p (outlook (S i) k most)), (drawn exact (car i) (k - age) (p (outlook i (k - age) least)) (time k)).
      split; [|split].
      - eexists _, (outlook (S i) k most). split; [apply high_measured, exactly_measured|].
        split; [apply outlook_path; simpl; lra|split; [apply outlook_bounds|auto]].
      - apply from_promise; [lra|reflexivity].
      - intros t T. unfold drawn. cbn [p outlook shifted min_gap exact body_length car].
        assert (Age : time k <= time (k - age + age)) by (apply time_le; auto; lia).
        pose proof (never_back _ _ _ (t - (time k + most)) (time (k - age) + (t - time k) - (time (k - age) + least))
          (Moves (- most))) as Further.
        assert (time (k - age + age) = time (k - age) + INR age * h) by (unfold Rules.time; rewrite plus_INR; simpl; ring).
        assert (V * time k <= V * (time (k - age) + INR age * h)) by nra.
        unfold place, spacing. rewrite S_INR. lra.
    Qed.
  End Vehicles.

  Theorem assumptions_can_be_met : exists platoon : nat -> vehicle, forall i,
    physical exact (platoon i) /\ faithful exact (platoon i) /\
    shielded exact (platoon (S i)) (fun _ d => d = platoon i) /\
    lag (platoon i) = tau /\ least_dead_time (platoon i) = least /\ most_dead_time (platoon i) = most /\
    (forall k, exists f, says (platoon i) k f) /\
    forall t, v (truth (platoon i)) t = V /\
      bumper (platoon i) t - p (truth (platoon (S i))) t = gap + V * (INR age * h + most - least).
  Proof.
    destruct (plan_is_input exact (cruise_plan 0) (S steps) Step O) as (later & Later).
    { intros j J. unfold cruise_plan. rewrite !(backup_runs_out full gentle) with (n := steps); try lra; lia. }
    destruct (path_exists (car (cruise 0) 0) 0 later Lag (cruise_plan 0 0%nat) 0 (Build_state 0 V 0) Speed)
      as (y & (M & W & P0 & V0 & A0) & U). simpl in M, P0, V0, A0.
    pose (Y := joined 0 (cruise 0) y).
    assert (Moves : forall t0, motion tau Y t0).
    { intros t0 t1. apply pieces_join; [apply cruise_moves|apply M|]. repeat split; simpl; auto. lra. }
    assert (Unbiased : forall t, w Y t = 0) by (intro t; simpl; unfold switch; now destruct Rlt_dec).
    assert (Start : forall t, t <= 0 -> p Y t = V * t /\ v Y t = V /\ (0 < tau -> a Y t = 0)).
    { intros t T. simpl. repeat split; intros; rewrite switch_until; auto; lra. }
    assert (Before : forall t, t < 0 -> u Y t = 0) by (intros; simpl; now rewrite switch_before).
    assert (Plan : commanded exact (u Y) 0 (cruise_plan 0)).
    { intros j t J T. pose proof (time_le exact Step 0 j J). pose proof time_zero.
      simpl. rewrite switch_after, U by (destruct T; lra). now apply Later. }
    clearbody Y. exists (car Y). intro i.
    split; [apply car_physical|]. split; [now apply car_faithful|]. split; [split|].
    - intros d ->. now apply car_passes.
    - intros k d ->. left. now apply car_passes.
    - auto.
    - do 3 (split; [reflexivity|]). split; [intro; eexists; reflexivity|]. intro t. split; [reflexivity|].
      unfold bumper. cbn [p truth car cruise body_length]. unfold place, spacing. rewrite S_INR. ring.
  Qed.
End Cruising.
