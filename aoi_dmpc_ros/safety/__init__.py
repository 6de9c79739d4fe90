"""The shield, which keeps a vehicle's gap whatever its controller wishes. Start at ``shield.py``.

This folder holds all that the proof in ``proof/`` is about, and nothing else. Its words:

    envelope   a path that the rear bumper of a vehicle ahead will never be behind
    backup     what the vehicle does if no new command is safe: it brakes gently, then fully
    promise    a path that the vehicle has told its follower it will never be behind
    foremost   of a path: as far ahead as the errors allow; hindmost is the opposite
"""
