# What a vehicle on board tells all others, and the network controller.
string vehicle  # Its namespace.
uint32 start  # Drawn at random when it starts.
uint32 judged  # How many of its predecessor's packets it has since found received or lost.
uint64 received  # Bit n is set if, of those, the one n before the last was received.
float32 step  # Seconds between those packets; 0 if it has heard none.
StopOrder order
