format: 1
name: times
description: Imported from the timetable times.csv, with inferred tracks
tables: .
release: 5s
wait_at: stations
# To disrupt it, take the # off these lines:
# disruptions:
#   - {random_delay: {share: 0.1, mean: 5}}
