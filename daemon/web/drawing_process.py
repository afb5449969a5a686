"""The program that fills the server's orders, one at a time, until its standard input ends."""

import os
import sys
from pathlib import Path

import msgspec

from daemon.store.database import Database
from daemon.store.journal import Journal
from daemon.system.children import die_with_parent
from daemon.web.orders import LENGTH, Delivery, Order, framed
from daemon.web.products import Products

NICENESS = 5  # where cores are short, the workers go first


def serve(state: Path) -> None:
    orders, deliveries = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr  # a stray print must not end up among the deliveries
    products = Products(Journal(Database(state)))
    while head := orders.read(LENGTH.size):
        order = msgspec.msgpack.decode(orders.read(*LENGTH.unpack(head)), type=Order)
        try:
            delivery = products.make(order)
        except Exception as error:
            reason = f"internal error, please report it with this file: {error!r}"
            delivery = Delivery(reason.encode(), "failed")
        deliveries.write(framed(delivery))
        deliveries.flush()


if __name__ == "__main__":
    die_with_parent()
    os.nice(NICENESS)
    serve(Path(sys.argv[1]))
