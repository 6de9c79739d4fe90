(* The guarantee of docs/theory/shield.md. Model.v and Rules.v define every word of its statement. *)
Require Export Promises Observer.

Section Gap.
  Variables (set : settings) (c : vehicle).
  Hypotheses (Step : 0 < step set) (Origin : origin set <= 0) (C : physical set c).
  Notation time := (time set).

  (* A vehicle never goes back, so a path that it is never behind may be drawn later. *)
  Lemma drawn_is_true d j f start t : physical set d -> behind (time j) f (p (truth d)) ->
    time j <= start <= t -> drawn set d j f start t <= bumper d t.
  Proof.
    intros D B T. unfold drawn, bumper. pose proof (time_origin set Step Origin j).
    pose proof (B (time j + (t - start))). pose proof (never_back _ _ _ (time j + (t - start)) t (moves _ _ D)). lra.
  Qed.

  (* Seen from the own foremost position, an envelope is no further than the vehicle ahead. *)
  Lemma envelope_is_true d k here f t : physical set d -> faithful set d -> p (truth c) (time k) <= here ->
    envelope set c d k here f -> time k <= t -> f t - here <= bumper d t - p (truth c) (time k).
  Proof.
    intros D F Here E T.
    destruct E as [j f start J U|j f start J P|s since range least most accel y [Ts Way] Range V A Y U|s since far [Ts Way] Far].
    - pose proof (drawn_is_true d j f start t D (unconditional_is_true set Step Origin d D j f U)). lra.
    - pose proof (drawn_is_true d j f start t D (promises_are_kept set d Step Origin D F j f P)). lra.
    - edestruct (path_below set d D) with (t := t) (2 := Y) as [_ Q]; [lra| | |].
      + apply sensed_speed_is_true in V. split; simpl.
        * apply Rmax_lub; [lra|]. apply (forward _ _ _ _ (moves _ _ D s)). lra.
        * intro. now apply (sensed_accel_is_true set d D c).
      + intros r R. rewrite U by lra. apply (input_within_brakes set d D). lra.
      + unfold near, bumper in *. simpl in Q. lra.
    - pose proof (never_back _ _ _ s t (moves _ _ D)). unfold bumper in *. lra.
  Qed.

  (* A plan q passed the check in step m. Neither what was applied since, nor [next], exceeds it. *)
  Definition covered d k next := exists m q, (m <= k)%nat /\ passes set c d m q /\
    (forall j, (m <= j < k)%nat -> applied c j <= q j) /\ at_most k next q.

  Lemma newly_covered d k q : passes set c d k q -> covered d k q.
  Proof. intro P. exists k, q. repeat split; auto; intros j J; [lia|lra]. Qed.

  Lemma covered_a_step_later d k : covered d k (held c (S k)) -> covered d (S k) (held c (S k)).
  Proof.
    intros (m & q & M & P & Past & Q). exists m, q. repeat split; auto; intros j J; [|apply Q; lia].
    destruct (Nat.eq_dec j k) as [->|]; [now apply Q|apply Past; lia].
  Qed.

  Variable ahead : nat -> vehicle -> Prop.
  Hypothesis G : shielded set c ahead.

  Lemma stays_covered d k : ahead k d -> covered d k (held c k) -> covered d k (held c (S k)).
  Proof.
    intros A (m & q & M & P & Past & Q).
    destruct (checks_or_backs_up _ _ _ G k d A) as [New|Old]; [now apply newly_covered|].
    exists m, q. repeat split; auto. intros j J. apply (Rle_trans _ _ _ (Old j J)). auto.
  Qed.

  Lemma always_covered d k : ahead k d -> covered d k (held c (S k)).
  Proof.
    induction k as [|k IH]; intro A.
    - now apply stays_covered, newly_covered, G.
    - destruct (checks_at_a_change _ _ _ G k d A) as [H|[H|H]];
        auto using stays_covered, covered_a_step_later, newly_covered.
  Qed.

  Lemma covered_gap d k m q t : physical set d -> faithful set d -> passes set c d m q ->
    (forall j, (m <= j < k)%nat -> applied c j <= q j) -> time m <= t <= time k ->
    min_gap set <= bumper d t - p (truth c) t.
  Proof.
    intros D F (own & f & Own & E & B) Past T.
    pose proof (foremost_is_true set Step Origin c C m k q own t Own Past T).
    pose proof (foremost_starts_ahead set Step Origin c C m q own Own) as Here.
    pose proof (envelope_is_true d m _ f t D F Here E (proj1 T)).
    specialize (B t (proj1 T)). simpl in B. lra.
  Qed.

  Theorem gap_is_kept : (forall k d, ahead k d -> physical set d /\ faithful set d) -> keeps_gap set c ahead.
  Proof.
    intros Others k d t A T. destruct (Others k d A) as [D F].
    destruct (always_covered d k A) as (m & q & M & P & Past & Q).
    apply (time_le set Step) in M. apply (covered_gap d (S k) m q t D F P); [|lra]. intros j J.
    destruct (Nat.eq_dec j k) as [->|]; [now apply Q|apply Past; lia].
  Qed.
End Gap.

(* A platoon is any set of vehicles, and [ahead c k d] any order of them in each step. *)
Theorem guarantee set (platoon : vehicle -> Prop) (ahead : vehicle -> nat -> vehicle -> Prop) :
  0 < step set -> origin set <= 0 ->
  (forall c, platoon c -> physical set c /\ faithful set c) ->
  (forall c k d, platoon c -> ahead c k d -> platoon d) ->
  forall c, platoon c -> keeps_promises set c /\ (shielded set c (ahead c) -> keeps_gap set c (ahead c)).
Proof.
  intros Step Origin All Closed c In. destruct (All c In) as [C F]. split.
  - now apply promises_are_kept.
  - intro G. apply gap_is_kept; eauto.
Qed.
