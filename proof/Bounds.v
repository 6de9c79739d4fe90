(* The bounds on a vehicle's state are true, and so are the paths that start from them. *)
Require Export Monotone Rules.

Section Bounds.
  Variable set : settings.
  Hypotheses (Step : 0 < step set) (Origin : origin set <= 0).
  Notation time := (time set).

  Lemma time_le j k : (j <= k)%nat -> time j <= time k.
  Proof. intro H. apply le_INR in H. unfold Rules.time. nra. Qed.

  Lemma time_next k : time k < time (S k).
  Proof. unfold Rules.time. rewrite S_INR. lra. Qed.

  Lemma time_origin k : origin set <= time k.
  Proof. pose proof (pos_INR k). unfold Rules.time. nra. Qed.

  Lemma step_of k n t : time k <= t < time n -> exists j, (k <= j < n)%nat /\ time j <= t < time (S j).
  Proof.
    induction n as [|n IH]; intro H.
    - pose proof (time_le 0 k (Nat.le_0_l k)). lra.
    - destruct (Rlt_dec t (time n)).
      + destruct IH as (j & J & T); [lra|]. exists j. split; [lia|auto].
      + exists n. split; [|lra]. destruct (le_lt_dec k n) as [|G]; [lia|]. apply time_le in G. lra.
  Qed.

  Lemma some_step k t : time k <= t -> exists j, (k <= j)%nat /\ time j <= t < time (S j).
  Proof.
    intro H. destruct (nfloor_ex (Rabs (t / step set)) (Rabs_pos _)) as (n & _ & N).
    destruct (step_of k (S n) t) as (j & J & T); [split; auto|exists j; split; [lia|auto]].
    apply Rlt_div_l; auto. rewrite S_INR. pose proof (Rle_abs (t / step set)). lra.
  Qed.

  Variable c : vehicle.
  Hypothesis C : physical set c.

  Lemma input_within_brakes t : origin set <= t -> - max_brake c <= u (truth c) t.
  Proof. intro T. destruct (acts _ _ C t T) as (ago & _ & ->). apply C. Qed.

  Lemma applied_within_brakes k : - max_brake c <= applied c k.
  Proof.
    pose proof (time_next k). rewrite <- (takes _ _ C k (time k)); [apply C|lia|split; lra].
  Qed.

  (* The true input is a queued command, or was applied in a step whose planned command can be acting. *)
  Lemma true_input k n q t : time k <= t < time n -> can_act set c k q t (u (truth c) t) \/
    exists j, (k <= j < n)%nat /\ u (truth c) t = applied c j /\ can_act set c k q t (q j).
  Proof.
    intro T. pose proof (time_origin k). pose proof (dead_time_sign _ _ C).
    destruct (acts _ _ C t) as (ago & Ago & ->); [lra|].
    destruct (Rlt_dec (t - ago) (time k)); [left; now apply queued|right].
    destruct (step_of k n (t - ago)) as (j & J & During); [destruct Ago; lra|].
    exists j. split; [auto|split]; [apply C|apply (planned _ _ _ _ _ ago)]; auto; lia.
  Qed.

  Lemma under_is_true k n q y t : under set c k q y -> (forall j, (k <= j < n)%nat -> q j <= applied c j) ->
    time k <= t < time n -> u y t <= u (truth c) t.
  Proof.
    intros U Q T. destruct (true_input k n q t T) as [A|(j & J & -> & A)]; apply U in A; try lra.
    specialize (Q j J). lra.
  Qed.

  Lemma over_is_true k n q y t : over set c k q y -> (forall j, (k <= j < n)%nat -> applied c j <= q j) ->
    time k <= t < time n -> u (truth c) t <= u y t.
  Proof.
    intros U Q T. destruct (true_input k n q t T) as [A|(j & J & -> & A)]; apply U in A; try lra.
    specialize (Q j J). lra.
  Qed.

  Lemma path_below s t0 y t : origin set <= t0 <= t -> path c (- e_model set) s t0 y ->
    slower (lag c) s (state_at (truth c) t0) -> (forall r, t0 < r < t -> u y r <= u (truth c) r) ->
    slower (lag c) (state_at y t) (state_at (truth c) t) /\ p y t - pos s <= p (truth c) t - p (truth c) t0.
  Proof.
    intros T (M & W & P & V & A) [Sv Sa] U. rewrite <- P.
    apply monotone; [apply C|lra|apply M|apply (motion_from _ _ _ _ _ (moves _ _ C)); lra| |].
    - split; simpl in *; [lra|]. intro L. rewrite A; auto.
    - intros r Hr. split; auto. rewrite W. destruct (within_model _ _ C r); lra.
  Qed.

  Lemma path_above s t0 y t : origin set <= t0 <= t -> path c (e_model set) s t0 y ->
    slower (lag c) (state_at (truth c) t0) s -> (forall r, t0 < r < t -> u (truth c) r <= u y r) ->
    slower (lag c) (state_at (truth c) t) (state_at y t) /\ p (truth c) t - p (truth c) t0 <= p y t - pos s.
  Proof.
    intros T (M & W & P & V & A) [Sv Sa] U. rewrite <- P.
    apply monotone; [apply C|lra|apply (motion_from _ _ _ _ _ (moves _ _ C)); lra|apply M| |].
    - split; simpl in *; [lra|]. intro L. rewrite A; auto.
    - intros r Hr. split; auto. rewrite W. destruct (within_model _ _ C r); lra.
  Qed.

  Theorem low_is_true k s : low set c k s -> below (lag c) s (actual set c k).
  Proof.
    induction 1 as [k m M|k s _ (P & V & A)|k s _ (P & V & A)|k s y _ [P Sl] Y U|k s1 s2 _ (P & V & A) _ (P' & V' & A')];
      pose proof (time_origin k) as T.
    - unfold measured, near in M. repeat split; simpl in *; intros; lra.
    - repeat split; auto. apply Rmax_lub; auto. apply (forward _ _ _ _ (moves _ _ C (time k))). lra.
    - repeat split; auto. intro. apply Rmax_lub; auto. now apply C.
    - pose proof (time_next k). destruct (path_below s (time k) y (time (S k))); auto; [lra| |].
      + intros. apply (under_is_true k (S k) _ y _ U); [|lra]. intros j J. replace j with k by lia. lra.
      + split; auto. simpl in *. lra.
    - repeat split; intros; apply Rmax_lub; auto.
  Qed.

  Theorem high_is_true k s : high set c k s -> below (lag c) (actual set c k) s.
  Proof.
    induction 1 as [k m M|k s y _ [P Sl] Y U|k s1 s2 _ (P & V & A) _ (P' & V' & A')];
      pose proof (time_origin k) as T.
    - unfold measured, near in M. repeat split; simpl in *; intros; lra.
    - pose proof (time_next k). destruct (path_above s (time k) y (time (S k))); auto; [lra| |].
      + intros. apply (over_is_true k (S k) _ y _ U); [|lra]. intros j J. replace j with k by lia. lra.
      + split; auto. simpl in *. lra.
    - repeat split; intros; apply Rmin_glb; auto.
  Qed.

  Lemma hindmost_is_true k n q f t : hindmost set c k q f ->
    (forall j, (k <= j < n)%nat -> q j <= applied c j) -> time k <= t <= time n -> f t <= p (truth c) t.
  Proof.
    intros (s & y & B & Y & U & ->) Q T. destruct (low_is_true _ _ B) as [P Sl].
    pose proof (time_origin k). destruct (path_below s (time k) y t); auto; [lra| |simpl in *; lra].
    intros. apply (under_is_true k n q); auto; lra.
  Qed.

  (* In distances covered, so that the error of the own position drops out. With n = S k, this is
     why [OwnState.way] is enough for the [since] of a delayed reading. *)
  Lemma foremost_is_true k n q f t : foremost set c k q f ->
    (forall j, (k <= j < n)%nat -> applied c j <= q j) -> time k <= t <= time n ->
    p (truth c) t - p (truth c) (time k) <= f t - f (time k).
  Proof.
    intros (s & y & B & Y & U & ->) Q T. destruct (high_is_true _ _ B) as [_ Sl].
    pose proof (time_origin k). replace (p y (time k)) with (pos s) by (symmetry; apply Y).
    apply path_above; auto; [lra|].
    intros. apply (over_is_true k n q); auto; lra.
  Qed.

  Lemma foremost_starts_ahead k q f : foremost set c k q f -> p (truth c) (time k) <= f (time k).
  Proof. intros (s & y & B & (_ & _ & P & _) & _ & ->). rewrite P. apply (high_is_true _ _ B). Qed.

  Lemma hindmost_for_ever k q f : hindmost set c k q f -> at_most k q (applied c) ->
    behind (time k) f (p (truth c)).
  Proof.
    intros F Q t T. destruct (some_step k t T) as (n & _ & N).
    apply (hindmost_is_true k (S n) q); auto; [|lra]. intros; apply Q; lia.
  Qed.

  Theorem unconditional_is_true k f : unconditional set c k f -> behind (time k) f (p (truth c)).
  Proof.
    intros (q & F & First & Rest). apply (hindmost_for_ever k q); auto. intros j J.
    destruct (Nat.eq_dec k j) as [<-|]; auto. rewrite Rest by lia. apply applied_within_brakes.
  Qed.
End Bounds.
