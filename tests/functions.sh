# Shell functions for the scripts of the behaviour tests and the recipes.

# Threads are not safe in a bash with its own malloc.
has_threads() { ! grep -qa sh_xmalloc "$(grep -o '/.*/bash$' /proc/$$/maps | head -1)"; }

until_exists() { until [[ -e $1 ]]; do sleep 0.01; done; }

# Every thread counts, since under valgrind one sleeps whenever another runs.
is_blocked() {
    local stat
    for stat in /proc/"$1"/task/*/stat; do [[ $(<"$stat") == *') S '* ]] || return; done 2>&-
}

# until_blocked [PID]: the shell by default. Twice, since one thread may wake another.
until_blocked() { until is_blocked "${1-$$}" && is_blocked "${1-$$}"; do sleep 0.01; done; }

# when_blocked SIGNAL
when_blocked() { until_blocked; kill -"$1" $$; }
