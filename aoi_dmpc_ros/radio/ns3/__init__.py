"""IEEE 802.11p, simulated by ns-3 in a process of its own. See docs/guides/radio.md."""
