"""The loop that a user would write: Erlang B on 100 trunks for 50,000 loads."""

for step in range(50_000, 100_000):
    load, blocking = step / 1000, 1.0
    for trunks in range(1, 101):
        blocking = load * blocking / (trunks + load * blocking)
    print(load, blocking, load * (1 - blocking), load * (1 - blocking) / 100, sep=",")
