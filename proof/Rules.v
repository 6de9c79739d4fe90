(* What is assumed of the vehicles, and what the shield does. Definitions only.
   The names in brackets are those of the Python code. *)
Require Export Model.

(* What all vehicles share. Steps count from time 0. A delayed sensor looks back to [origin]. *)
Record settings := { step : R; origin : R; min_gap : R;
  e_position : R; e_speed : R; e_accel : R; e_range : R; e_rate : R; e_model : R }.

(* A command for each step. *)
Definition plan := nat -> R.

Record vehicle := {
  lag : R; max_brake : R; body_length : R;
  least_dead_time : R; most_dead_time : R;
  (* The newest command that it has taken at each moment, before step 0 too. *)
  taken : R -> R;
  truth : signals;
  (* What it holds as step k begins. It leaves the step with [held (S k)]: a command and a backup. *)
  held : nat -> plan;
  (* The paths that it promises in step k, and the older ones that it remembers then. *)
  says : nat -> (R -> R) -> Prop;
  remembers : nat -> (R -> R) -> Prop }.

Section Rules.
  Variable set : settings.

  Definition time k := INR k * step set.
  Definition applied c k := held c (S k) k.
  Definition bumper c t := p (truth c) t - body_length c.
  Definition actual c k := state_at (truth c) (time k).
  Definition near x y error := y - error <= x <= y + error.
  Definition during j t := time j <= t < time (S j).
  Definition commanded (f : R -> R) k (q : plan) := forall j t, (k <= j)%nat -> during j t -> f t = q j.
  Definition dead_time c ago := least_dead_time c <= ago <= most_dead_time c.

  (** The assumptions on a vehicle, whatever controls it. *)
  Record physical c : Prop := {
    lag_sign : 0 <= lag c;
    brakes_sign : 0 <= max_brake c;
    dead_time_sign : 0 <= least_dead_time c;
    moves : motion (lag c) (truth c) (origin set);
    within_brakes : forall t, - max_brake c <= taken c t /\ (origin set <= t -> - max_brake c <= a (truth c) t);
    within_model : forall t, origin set <= t -> near (w (truth c) t) 0 (e_model set);
    takes : commanded (taken c) 0 (applied c);
    (* The dead time may be another at each moment. *)
    acts : forall t, origin set <= t -> exists ago, dead_time c ago /\ u (truth c) t = taken c (t - ago) }.

  (** The commands that can be acting at the time t, if c follows q from step k on [dead_time.acting]. *)
  Inductive can_act c k (q : plan) t : R -> Prop :=
  | queued ago : dead_time c ago -> t - ago < time k -> can_act c k q t (taken c (t - ago))
  | planned ago j : dead_time c ago -> (k <= j)%nat -> during j (t - ago) -> can_act c k q t (q j).

  (* The input of y is at most, or at least, each of them. So a queued command that is not known may
     be replaced by a bound on it [paths._acting]. *)
  Definition under c k q y := forall t command, time k <= t -> can_act c k q t command -> u y t <= command.
  Definition over c k q y := forall t command, time k <= t -> can_act c k q t command -> command <= u y t.

  (** Paths [paths.bounding_path]: the model, from the state s at t0, with a constant error. *)
  Definition path c bias s t0 y :=
    motion (lag c) y t0 /\ (forall t, w y t = bias) /\
    p y t0 = pos s /\ v y t0 = vel s /\ (0 < lag c -> a y t0 = acc s).

  (** Bounds on the own state [OwnState, paths.measured_envelope]. *)
  Definition measured c k m := near (pos m) (pos (actual c k)) (e_position set) /\
    near (vel m) (vel (actual c k)) (e_speed set) /\ near (acc m) (acc (actual c k)) (e_accel set).
  Definition widened sign m := {| pos := pos m + sign * e_position set;
    vel := vel m + sign * e_speed set; acc := acc m + sign * e_accel set |}.
  Definition each (f : R -> R -> R) s1 s2 :=
    {| pos := f (pos s1) (pos s2); vel := f (vel s1) (vel s2); acc := f (acc s1) (acc s2) |}.

  Inductive low c : nat -> state -> Prop :=
  | low_measured k m : measured c k m -> low c k (widened (-1) m)
  | low_forward k s : low c k s -> low c k {| pos := pos s; vel := Rmax (vel s) 0; acc := acc s |}
  | low_brakes k s : low c k s -> low c k {| pos := pos s; vel := vel s; acc := Rmax (acc s) (- max_brake c) |}
  | low_carried k s y : low c k s -> path c (- e_model set) s (time k) y ->
      under c k (fun _ => applied c k) y -> low c (S k) (state_at y (time (S k)))
  | low_narrowed k s1 s2 : low c k s1 -> low c k s2 -> low c k (each Rmax s1 s2).

  Inductive high c : nat -> state -> Prop :=
  | high_measured k m : measured c k m -> high c k (widened 1 m)
  | high_carried k s y : high c k s -> path c (e_model set) s (time k) y ->
      over c k (fun _ => applied c k) y -> high c (S k) (state_at y (time (S k)))
  | high_narrowed k s1 s2 : high c k s1 -> high c k s2 -> high c k (each Rmin s1 s2).

  (* The positions under the plan q from step k on [Backup._path]. *)
  Definition hindmost c k q f :=
    exists s y, low c k s /\ path c (- e_model set) s (time k) y /\ under c k q y /\ f = p y.
  Definition foremost c k q f :=
    exists s y, high c k s /\ path c (e_model set) s (time k) y /\ over c k q y /\ f = p y.

  (* A path that needs no promise: the queued commands, at most the applied one for a step,
     then full braking. *)
  Definition unconditional c k f := exists q, hindmost c k q f /\
    q k <= applied c k /\ forall j, (k < j)%nat -> q j = - max_brake c.

  (** Promises. *)
  Definition at_most k (q1 q2 : plan) := forall j, (k <= j)%nat -> q1 j <= q2 j.
  Definition no_harder c k := at_most k (held c k) (held c (S k)).

  (* After a restart, it brakes no harder until its backup has run out [Backup._forgotten_until]. *)
  Definition restarts c k := exists n, (forall j, (k <= j < n)%nat -> no_harder c j) /\
    forall j, (n <= j)%nat -> held c k j = - max_brake c.

  (* A vehicle that says and remembers nothing meets these, whatever it does. *)
  Record faithful c : Prop := {
    promises_what_it_holds : forall k f, says c k f ->
      exists q, hindmost c k q f /\ at_most k q (held c (S k));
    (* [Backup.replacement, Backup._keeps_promises] *)
    checks_its_promises : forall k f, remembers c k f ->
      no_harder c k \/ exists g, hindmost c k (held c (S k)) g /\ behind (time k) f g;
    remembers_only_promises : forall k f, remembers c k f -> exists j, k = S j /\ (remembers c j f \/ says c j f);
    (* [Backup.promise] *)
    forgets_with_reason : forall k f, remembers c k f \/ says c k f ->
      (exists g, (remembers c (S k) g \/ unconditional c k g) /\ behind (time k) f g) \/ restarts c (S k) }.

  (** The range sensor of c, which looks at d [RangeObserver]. *)
  Definition sensed_speed c d t least most := exists slowest fastest rate,
    slowest <= v (truth c) t <= fastest /\ near rate (v (truth d) t - v (truth c) t) (e_rate set) /\
    least = slowest + rate - e_rate set /\ most = fastest + rate + e_rate set.

  (* [ranging.least_accel] *)
  Inductive sensed_accel c d t : R -> Prop :=
  | accel_unknown : sensed_accel c d t (- max_brake d)
  | accel_observed ago now now' slowest fastest : 0 < ago -> origin set <= t - ago ->
      sensed_speed c d t now now' -> sensed_speed c d (t - ago) slowest fastest ->
      (max_brake d + e_model set) * ago < slowest ->
      sensed_accel c d t ((now - fastest - e_model set * ago + max_brake d * ago)
                          / (lag d * (exp (ago / lag d) - 1)) - max_brake d).

  (* A reading from the time t, since when c has covered at most [since]. *)
  Definition delayed c k t since := origin set <= t <= time k /\ p (truth c) (time k) - p (truth c) t <= since.

  (* The rear bumper on a path f that d made in step j, drawn as if it had been made at [start]. *)
  Definition drawn d j (f : R -> R) start t := f (time j + (t - start)) - body_length d.

  (** The envelopes of d that c may use in step k, if its own foremost position is [here].
      A packet may be of any earlier step j, and its path may start at any time from then until now:
      at its stamp [paths.packet_envelope], or at its arrival. The sensor counts on no queued command. *)
  Inductive envelope c d k (here : R) : (R -> R) -> Prop :=
  | from_packet j f start : time j <= start <= time k -> unconditional d j f -> envelope c d k here (drawn d j f start)
  | from_promise j f start : time j <= start <= time k -> says d j f -> envelope c d k here (drawn d j f start)
  | from_sensor t since range least most accel y : delayed c k t since ->
      near range (bumper d t - p (truth c) t) (e_range set) ->
      sensed_speed c d t least most -> sensed_accel c d t accel ->
      path d (- e_model set) {| pos := here - since + range - e_range set; vel := Rmax least 0; acc := accel |} t y ->
      (forall r, t <= r -> u y r = - max_brake d) -> envelope c d k here (p y)
  | out_of_sight t since max_range : delayed c k t since -> max_range <= bumper d t - p (truth c) t ->
      envelope c d k here (fun _ => here - since + max_range).

  (** The check [paths.margin]: under q, c stays min_gap behind one envelope of d for ever. *)
  Definition passes c d k q := exists own f, foremost c k q own /\ envelope c d k (own (time k)) f /\
    behind (time k) (fun t => own t + min_gap set) f.

  (** The shield of c. [ahead k d] says that c keeps behind d during step k. That may hold of
      several d, such as the present predecessor and a coming one. *)
  Record shielded c (ahead : nat -> vehicle -> Prop) : Prop := {
    safe_start : forall d, ahead O d -> passes c d 0 (held c 0);
    (* The second case is a refused command, a late one, or none. *)
    checks_or_backs_up : forall k d, ahead k d ->
      passes c d k (held c (S k)) \/ at_most k (held c (S k)) (held c k);
    (* A new predecessor is checked in the step before [Shield.filter], or in its first. *)
    checks_at_a_change : forall k d, ahead (S k) d ->
      ahead k d \/ passes c d k (held c (S k)) \/ passes c d (S k) (held c (S (S k))) }.

  (** The conclusions. *)
  Definition keeps_promises c := forall k f, says c k f -> behind (time k) f (p (truth c)).
  Definition keeps_gap c (ahead : nat -> vehicle -> Prop) := forall k d t, ahead k d ->
    time k <= t <= time (S k) -> min_gap set <= bumper d t - p (truth c) t.
End Rules.
