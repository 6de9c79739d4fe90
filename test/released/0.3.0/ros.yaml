# What release 0.3.0 offered on the ROS graph, for a platoon of two under safe_mpc.
launch_arguments:  # With their defaults; null is required.
  every_file:
    {scenario: paper, overrides: "", params_file: "", seed: "", speed: "1", realtime: "false",
     namespace: "", use_sim_time: "", use_respawn: "", log_level: ""}
  files:
    platoon:
      {out: "", plant: "", autostart: "", rviz: "false", plot: "false", keep_viewers: "",
       shutdown: "", record: "false", vehicles_per_process: "", without: ""}
    recorder: {out: ""}
    display: {rviz: "false", plot: "false", keep_viewers: ""}
    vehicle: {vehicle: null, count: "1"}
    plant: {plant: "", autostart: ""}
    channel: {}
    network_controller: {}
  on_board:
    onboard:
      {params_file: null, namespace: "", follows: "", autostart: "", use_sim_time: "",
       use_respawn: "false"}
    robots:
      {count: "3", params_file: "", rviz: "true", network_controller: "false", stand_ins: "true",
       use_sim_time: ""}
executables:
  [aoi-dmpc, bag_recorder, display, dmpc_vehicle, kinematic_plant, lossy_channel,
   network_controller, onboard_network_controller, onboard_vehicle, plant_adapter, plot_window,
   recorder, stand_in_robot]
parameters:  # And each key of the scenario that holds a value or a list of values.
  every_node:
    [scenario, overrides, speed, realtime, run_id, launched, duration, controller.min_gap]
  nodes:
    recorder: [out, start_timeout, record]
    bag_recorder: [out]
    vehicle_1: [vehicle, count]
    vehicle_2: [vehicle, count]
    kinematic_plant: [autostart]
    lossy_channel: []
    network_controller: []
    display: []
    adapted/plant_adapter: [autostart, odometry_timeout, shared_frame]
services:
  /pause: std_srvs/srv/Trigger
  /step: std_srvs/srv/Trigger
  /resume: std_srvs/srv/Trigger
  /start_outage: aoi_dmpc_ros/srv/StartOutage
  /adapted/resume: std_srvs/srv/Trigger
topics:  # And /tf, where tf2_msgs is installed, and /channel_load with ns-3.
  /vehicle_1/broadcast: aoi_dmpc_ros/msg/Packet
  /vehicle_1/target_speed: std_msgs/msg/Float64
  /vehicle_2/state: aoi_dmpc_ros/msg/VehicleState
  /vehicle_2/forecast: aoi_dmpc_ros/msg/AgeForecast
  /vehicle_2/received: aoi_dmpc_ros/msg/Packet
  /vehicle_2/command: aoi_dmpc_ros/msg/Command
  /vehicle_2/link_weights: aoi_dmpc_ros/msg/LinkWeights
  /vehicle_2/odom: nav_msgs/msg/Odometry
  /vehicle_2/gap: std_msgs/msg/Float64
  /vehicle_2/age: std_msgs/msg/Float64
  /vehicle_2/age_forecast: std_msgs/msg/Float64
  /schedule: aoi_dmpc_ros/msg/Schedule
  /links: aoi_dmpc_ros/msg/LinkReport
  /truth: aoi_dmpc_ros/msg/PlantState
  /status: aoi_dmpc_ros/msg/NodeStatus
  /run: aoi_dmpc_ros/msg/RunStatus
  /recorded: aoi_dmpc_ros/msg/RunStatus
  /markers: visualization_msgs/msg/MarkerArray
  /picture: visualization_msgs/msg/MarkerArray
  /clock: rosgraph_msgs/msg/Clock
  /diagnostics: diagnostic_msgs/msg/DiagnosticArray
  # Those of a plant adapter in the namespace "adapted".
  /adapted/vehicle_2/odometry: nav_msgs/msg/Odometry
  /adapted/vehicle_2/cmd_accel: geometry_msgs/msg/AccelStamped
  /adapted/vehicle_2/cmd_vel: geometry_msgs/msg/TwistStamped
topics_on_board:  # Of /lab/rover, a follower with a scanner and a path file.
  /lab/rover/odom: nav_msgs/msg/Odometry
  /lab/rover/scan: sensor_msgs/msg/LaserScan
  /lab/rover/wish: geometry_msgs/msg/Twist
  /lab/rover/wish_accel: geometry_msgs/msg/AccelStamped
  /lab/rover/cmd_vel: geometry_msgs/msg/Twist
  /lab/rover/cmd_accel: geometry_msgs/msg/AccelStamped
  /lab/rover/packet: aoi_dmpc_ros/msg/OnboardPacket
  /lab/rover/followed_path: nav_msgs/msg/Path
  /lab/platoon/stop: std_msgs/msg/Bool
  /lab/platoon/reports: aoi_dmpc_ros/msg/OnboardReport
  /lab/platoon/forecasts: aoi_dmpc_ros/msg/OnboardForecast
  /lab/platoon/markers: visualization_msgs/msg/MarkerArray
  /diagnostics: diagnostic_msgs/msg/DiagnosticArray
