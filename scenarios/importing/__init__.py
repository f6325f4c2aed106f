"""From a published timetable, which has no tracks, to a scenario."""
