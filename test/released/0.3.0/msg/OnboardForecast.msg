# The network controller's forecasts for vehicles on board.
string[] vehicles  # Namespaces.
float32[] ages  # For each, a lasting bound on the age of its predecessor's data (s), up to the risk.
