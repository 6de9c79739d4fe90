(* The vehicle, in continuous time and over the real numbers. Definitions only.

     lag a' = u - a,    v' = a + w but never below v = 0,    p' = v

   The equations are in integral form, so u and w may jump. [is_RInt f s t J] says that the
   integral of f from s to t is J. *)
From Coq Require Export Reals Lra Lia.
From Coquelicot Require Export Coquelicot.
Open Scope R_scope.

(* Input, actuator's acceleration, model error, speed and position, as functions of time.
   The input is the command that is acting. *)
Record signals := { u : R -> R; a : R -> R; w : R -> R; v : R -> R; p : R -> R }.

Record obeys (lag : R) (x : signals) (t0 t1 : R) : Prop := {
  no_lag : lag = 0 -> forall t, t0 <= t < t1 -> a x t = u x t;
  a_continuous : 0 < lag -> continuity (a x);
  actuator : 0 < lag -> forall s t, t0 <= s <= t -> t <= t1 ->
    is_RInt (fun r => u x r - a x r) s t (lag * (a x t - a x s));
  v_continuous : continuity (v x);
  forward : forall t, t0 <= t <= t1 -> 0 <= v x t;
  (* The speed changes by the integral of a + w while the vehicle moves. Standing can only add. *)
  speed : forall s t, t0 <= s <= t -> t <= t1 -> exists J,
    is_RInt (fun r => a x r + w x r) s t J /\ J <= v x t - v x s /\
    ((forall r, s < r <= t -> 0 < v x r) -> v x t - v x s = J);
  position : forall s t, t0 <= s <= t -> t <= t1 -> is_RInt (v x) s t (p x t - p x s) }.

Definition motion lag x t0 := forall t1, obeys lag x t0 t1.

Record state := { pos : R; vel : R; acc : R }.
Definition state_at x t := {| pos := p x t; vel := v x t; acc := a x t |}.

(* With no lag, the acceleration is not part of the state. *)
Definition slower lag s1 s2 := vel s1 <= vel s2 /\ (0 < lag -> acc s1 <= acc s2).
Definition below lag s1 s2 := pos s1 <= pos s2 /\ slower lag s1 s2.

(* The path f is never ahead of the path g from t0 on. *)
Definition behind (t0 : R) (f g : R -> R) := forall t, t0 <= t -> f t <= g t.
