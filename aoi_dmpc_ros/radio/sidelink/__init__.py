"""The cellular sidelink of LTE-V2X and NR-V2X, at the level of packets. See docs/guides/sidelink.md.

A step of the run is one reservation interval. Stations count from 0, and the platoon's come first.
Powers are in mW unless their name says dBm.
"""
