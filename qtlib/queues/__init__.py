"""Single stations, one family a file."""

from qtlib.queues.mm1 import MM1 as MM1
