#!/usr/bin/env bash
# PostgreSQL for the tests: on loopback, on a free port, with throwaway data.
#
#   .ci/postgres.sh install            Debian's server, unless one is installed
#   eval "$(.ci/postgres.sh start)"    start it, and set the variable that the tests look for
#   .ci/postgres.sh stop
set -euo pipefail

# Holds the name of the running server's folder.
running="$(cd "$(dirname "$0")" && pwd)/tools/postgres-folder"

fail() {
  echo "postgres.sh: $*" >&2
  exit 1
}

newest_initdb() {
  { compgen -G "/usr/lib/postgresql/*/bin/initdb" || true; } | sort -V | tail -n 1
}

# The server refuses to run as root.
server() {
  local command=("$(dirname "$(newest_initdb)")/$1" "${@:2}")
  [ "$(id -u)" != 0 ] || command=(runuser -u postgres -- "${command[@]}")
  (cd / && "${command[@]}")
}

install() {
  [ -z "$(newest_initdb)" ] || return 0
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -y)
  [ "$(id -u)" = 0 ] || apt=(sudo "${apt[@]}")
  "${apt[@]}" update
  "${apt[@]}" install postgresql
}

start() {
  [ -n "$(newest_initdb)" ] || fail "PostgreSQL is missing. Run: $0 install"
  stop
  local folder password port
  # Not $TMPDIR, which the postgres user may be unable to enter.
  folder=$(mktemp -d /tmp/eventmill-postgres.XXXXXX)
  mkdir -p "$(dirname "$running")"
  echo "$folder" >"$running"
  password=$(node -p 'crypto.randomUUID()')
  echo "$password" >"$folder/password"
  [ "$(id -u)" != 0 ] || chown -R postgres "$folder"
  port=$(node -e 'const s = net.createServer().listen(0, "127.0.0.1", () => { console.log(`${s.address().port}`); s.close(); })')

  if ! {
    server initdb -D "$folder/data" -U eventmill --pwfile "$folder/password" -A scram-sha-256 -E UTF8 --no-locale --no-sync &&
      server pg_ctl start -D "$folder/data" -l "$folder/server.log" --wait \
        -o "-p $port -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync=off"
  } </dev/null >"$folder/start.log" 2>&1; then
    cat "$folder"/*.log >&2
    stop
    fail "PostgreSQL did not start"
  fi
  echo "export EVENTMILL_TEST_POSTGRES_URL=postgres://eventmill:$password@127.0.0.1:$port/postgres"
}

stop() {
  [ -f "$running" ] || return 0
  local folder pid
  folder=$(cat "$running")
  pid=$(head -n 1 "$folder/data/postmaster.pid" 2>/dev/null || true)
  # The number may have been reused since: stop only a process that works in our folder.
  if [ -n "$pid" ] && grep -qsF "$folder" "/proc/$pid/cmdline"; then
    server pg_ctl stop -D "$folder/data" -m immediate --silent
  fi
  rm -rf "$folder" "$running"
}

case "${1:-}" in
  install | start | stop) "$1" ;;
  *) fail "usage: $0 install|start|stop" ;;
esac
