(* When a command can be acting, and what the rules say of a vehicle with no dead time. *)
Require Export Bounds.

Section DeadTime.
  Variables (set : settings) (c : vehicle).
  Hypothesis Step : 0 < step set.
  Notation time := (time set).

  (* [begins] and [ends] in [dead_time.acting]. *)
  Theorem acting_window j t : least_dead_time c <= most_dead_time c ->
    (exists ago, dead_time c ago /\ during set j (t - ago)) <->
    time j + least_dead_time c <= t < time (S j) + most_dead_time c.
  Proof.
    intro Order. pose proof (time_next set Step j). unfold dead_time, during. split.
    - intros (ago & Ago). lra.
    - intro T. exists (Rmin (most_dead_time c) (t - time j)). unfold Rmin. destruct Rle_dec; lra.
  Qed.

  Hypotheses (Least : least_dead_time c = 0) (Most : most_dead_time c = 0).

  Theorem acts_at_once : origin set <= 0 -> physical set c -> commanded set (u (truth c)) 0 (applied c).
  Proof.
    intros Origin C j t J T. pose proof (time_origin set Step Origin j).
    destruct (acts _ _ C t) as (ago & [] & ->); [destruct T; lra|].
    replace (t - ago) with t by lra. now apply C.
  Qed.

  (* A path whose input is the plan itself is then fit to be both the hindmost and the foremost. *)
  Theorem plan_acts_at_once k q y : commanded set (u y) k q -> under set c k q y /\ over set c k q y.
  Proof.
    intro U. assert (Only : forall t command, time k <= t -> can_act set c k q t command -> u y t = command).
    { intros t command T [ago [] Before|ago j [] J During]; [lra|]. apply U; auto. now replace t with (t - ago) by lra. }
    split; intros t command T A; rewrite (Only t command T A); lra.
  Qed.
End DeadTime.
