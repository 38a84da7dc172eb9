"""The bench computer's side of capture: it reads instruments, and sends the readings to the server.

Nothing here needs a lab folder, Django's settings, Pango, or anything that Windows lacks. A reading
goes from a module in `drivers` through `polling` to `following`, then by `outbox` to `server`.
"""
