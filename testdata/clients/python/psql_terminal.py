"""Types into psql on a terminal, where it completes names and asks for passwords."""
import contextlib
import os
import pty
import signal

from job import show

PROMPT = "ready> "


@contextlib.contextmanager
def psql():
    """Yields a function that types some text, and returns what appears until its answer does."""
    pid, terminal = pty.fork()
    if pid == 0:
        os.environ.update(TERM="dumb", PSQL_HISTORY=os.devnull, INPUTRC=os.devnull)
        os.execvp("psql", ["psql", "-Xq", "-v", "PROMPT1=" + PROMPT])

    def send(text, answer):
        os.write(terminal, text.encode())
        seen = b""
        while answer.encode() not in seen:
            seen += os.read(terminal, 4096)
        return seen.decode()

    send("", PROMPT)
    yield send
    os.kill(pid, signal.SIGKILL)
    os.waitpid(pid, 0)
    os.close(terminal)


with psql() as send:
    send("CREATE TABLE shops (id serial PRIMARY KEY, street text);\n", PROMPT)
    send("CREATE VIEW streets AS SELECT street FROM shops;\n", PROMPT)
for typed in (
    "SELECT * FROM sho", "SELECT * FROM public.stre", "UPDATE shops SET str", "\\d shops_p", "\\df cdb_enough_q",
    "DROP INDEX shops_", "ALTER TABLE shops DROP CONSTRAINT sh", "\\dT geome", "DROP SCHEMA pub",
    "SET statement_t", "SET timezone TO 'Europe/Madr", "ALTER SEQUENCE sh", "ALTER ROLE psql_term", "\\c psql_term",
):
    with psql() as send:
        # The mark shows where the completion ended.
        show("completed", send(f"{typed}\t#", "#").replace("\a", ""))
with psql() as send:
    send("\\password\n", '": ')
    send("changed\n", "again: ")
    show("password", repr(send("changed\n", PROMPT)))
os.environ["PGPASSWORD"] = "changed"
with psql() as send:
    show("logged in", repr(send("\\echo :USER\n", PROMPT)))
