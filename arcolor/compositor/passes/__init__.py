"""The steps of a frame. Each records its shader passes once, in a command list that every frame replays."""
