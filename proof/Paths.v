(* The paths that the shield compares exist, from every state, through stops and starts. *)
Require Export Pieces Bounds.

Section Constant.
  Variables (lag t0 c bias : R) (s0 : state).
  Notation net t := (piece_a lag t0 c s0 t + bias).
  Notation free := (piece_v lag t0 c bias s0).

  Definition one_sign s t := (forall r, s < r < t -> net r <= 0) \/ (forall r, s < r < t -> 0 <= net r).

  (* While the acceleration has one sign, the speed is the free one, cut off at 0. *)
  Lemma clipped s1 v1 p1 : 0 <= v1 -> exists V P, V s1 = v1 /\ P s1 = p1 /\
    forall t1, one_sign s1 t1 -> obeys lag (piece lag t0 c bias s0 V P) s1 t1.
  Proof.
    intro V1. pose (F t := v1 + free t - free s1). pose (V t := (F t + Rabs (F t)) / 2).
    assert (CF : continuity F).
    { apply derivable_continuity. intro. unfold F, piece_v, rise. auto_derive; auto. }
    assert (CV : continuity V) by (unfold V; clearbody F; reg).
    assert (I : forall s t, is_RInt V s t (RInt V s t)).
    { intros. apply (RInt_correct V), (ex_RInt_continuous V). intros. apply continuity_pt_filterlim, CV. }
    exists V, (fun t => p1 + RInt V s1 t). split; [|split].
    - unfold V, F. split_Rabs; lra.
    - rewrite RInt_point. apply Rplus_0_r.
    - intros t1 Sign. apply piece_obeys; auto.
      + intros. unfold V. split_Rabs; lra.
      + intros s t H H1. destruct Sign as [N|N].
        * assert (free t <= free s) by (apply piece_slows; try lra; intros; apply N; lra).
          unfold V, F. split_Rabs; lra.
        * assert (free s1 <= free s /\ free s <= free t)
            by (split; apply piece_gains; try lra; intros; apply N; lra).
          unfold V, F. split_Rabs; lra.
      + intros s t. apply (integral_sum _ _ _ _ _ _ _ (is_RInt_swap _ _ _ _ (I s1 s)) (I s1 t)).
        unfold opp; simpl. ring.
  Qed.

  Lemma one_change : exists m, t0 <= m /\ one_sign t0 m /\ forall t1, one_sign m t1.
  Proof.
    pose (X := excess lag c s0). pose (K := c + bias). pose (e t := exp (- (t - t0) / lag)).
    assert (N : forall t, net t = K + X * e t) by (intro; unfold piece_a, rise, K, X, e; ring).
    assert (Never : (forall r, t0 < r -> net r <= 0) \/ (forall r, t0 < r -> 0 <= net r) ->
      exists m, t0 <= m /\ one_sign t0 m /\ forall t1, one_sign m t1).
    { intro H. exists t0. split; [lra|]. split; [left; intros; lra|].
      intro. destruct H as [H|H]; [left|right]; intros; apply H; lra. }
    destruct (Rlt_dec 0 lag) as [Pos|Zero].
    2: { assert (Z : X = 0) by (unfold X, excess; destruct (Rlt_dec 0 lag); lra).
         apply Never. destruct (Rle_dec K 0); [left|right]; intros; rewrite N, Z; lra. }
    assert (Falls : forall s t, s < t -> 0 < e t < e s).
    { intros s t H. split; [apply exp_pos|]. apply exp_increasing, Rmult_lt_compat_r; [|lra].
      now apply Rinv_0_lt_compat. }
    assert (E0 : e t0 = 1) by (unfold e; rewrite <- exp_0; f_equal; field; lra).
    assert (Cases : (K <= 0 /\ K + X <= 0) \/ (0 <= K /\ 0 <= K + X) \/ (K < 0 < K + X \/ K + X < 0 < K)) by lra.
    destruct Cases as [H|[H|H]].
    - apply Never. left. intros r R. rewrite N. specialize (Falls t0 r R). nra.
    - apply Never. right. intros r R. rewrite N. specialize (Falls t0 r R). nra.
    - assert (Q : X * (- K / X) = - K) by (field; lra). assert (Ratio : 0 < - K / X < 1) by (destruct H; nra).
      pose (m := t0 - lag * ln (- K / X)).
      assert (Em : e m = - K / X) by (rewrite <- exp_ln by lra; unfold e, m; f_equal; field; lra).
      assert (ln (- K / X) < 0) by (rewrite <- ln_1; apply ln_increasing; lra).
      exists m. split; [unfold m; nra|]. rewrite <- Em in Q. clear Ratio Em.
      split; [destruct H; [right|left]|intro; destruct H; [left|right]]; intros r R; rewrite N;
        pose proof (Falls r m); pose proof (Falls m r); nra.
  Qed.

  (* [motion.drive] *)
  Theorem drive_exists : 0 <= vel s0 -> exists y, motion lag y t0 /\ same lag (state_at y t0) s0 /\
    forall t, u y t = c /\ w y t = bias.
  Proof.
    intro V0. destruct one_change as (m & M & Before & After).
    destruct (clipped t0 (vel s0) (pos s0) V0) as (V1 & P1 & Ev1 & Ep1 & First).
    specialize (First m Before).
    destruct (clipped m (V1 m) (P1 m)) as (V2 & P2 & Ev2 & Ep2 & Second); [apply First; lra|].
    exists (joined m (piece lag t0 c bias s0 V1 P1) (piece lag t0 c bias s0 V2 P2)). split; [|split].
    - intro t1. apply pieces_join; auto. now repeat split.
    - unfold same. simpl. rewrite !switch_until by auto. repeat split; auto. now apply (piece_start lag t0 c bias).
    - intro t. simpl. unfold switch. now destruct (Rlt_dec t m).
  Qed.
End Constant.

(* [dead_time.Inputs]: an input, and the times at which others take over. *)
Fixpoint input (first : R) (later : list (R * R)) : R -> R :=
  match later with
  | nil => fun _ => first
  | cons (T, next) rest => switch T (fun _ => first) (input next rest)
  end.

(* [paths.bounding_path]. The input may change at any time, so a dead time need not be whole steps. *)
Theorem path_exists c bias later : 0 <= lag c -> forall first t0 s, 0 <= vel s ->
  exists y, path c bias s t0 y /\ forall t, t0 <= t -> u y t = input first later t.
Proof.
  intro L. induction later as [|[T next] rest IH]; intros first t0 s V;
    destruct (drive_exists (lag c) t0 first bias s V) as (x & X & (Ep & Ev & Ea) & U).
  - exists x. split; [split; [exact X|repeat split; auto; apply U]|]. intros. apply U.
  - destruct (Rle_dec T t0) as [Past|Coming].
    { destruct (IH next t0 s V) as (y & Y & Uy). exists y. split; auto.
      intros. simpl. rewrite switch_after by lra. auto. }
    destruct (IH next T (state_at x T)) as (y & (Y & W & Start) & Uy); [apply (X T); lra|].
    exists (joined T x y). split; [split; [|split]|].
    + intro t1. now apply pieces_join.
    + intro t. simpl. unfold switch. destruct (Rlt_dec t T); [apply U|apply W].
    + simpl. now rewrite !switch_before by lra.
    + intros t _. simpl. unfold switch. destruct (Rlt_dec t T); [apply U|apply Uy; lra].
Qed.

Lemma plan_is_input set q n : 0 < step set -> forall k, (forall j, (n + k <= j)%nat -> q j = q (n + k)%nat) ->
  exists later, commanded set (input (q k) later) k q.
Proof.
  intro Step. induction n as [|n IH]; intros k Q.
  - exists nil. intros j t J _. symmetry. now apply Q.
  - destruct (IH (S k)) as (later & Later); [now rewrite Nat.add_succ_r|].
    exists (cons (time set (S k), q (S k)) later). intros j t J H. simpl. destruct (Nat.eq_dec j k) as [->|].
    + now rewrite switch_before by apply H.
    + assert (time set (S k) <= time set j) by (apply time_le; auto; lia).
      rewrite switch_after by (destruct H; lra). apply Later; auto; lia.
Qed.
