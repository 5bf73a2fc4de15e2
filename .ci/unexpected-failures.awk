# Reads platform-differences.txt, then the output of the behaviour tests on `platform`.
# Prints each failed test or case of a transcript that is not listed, and fails if there is one.

function settle() {
    if (failure != "" && !(failure in known) && !(platform == "musl" && stays_mapped && !differs)) {
        print "unexpected on " platform ": " failure
        unexpected++
    }
    failure = ""
}

NR == FNR {
    split($0, field, / \| /)
    if (field[1] == platform) known[field[2]] = 1
    next
}

/^---- .* stdout ----$/ {
    settle()
    failure = test = $2
    stays_mapped = differs = in_diff = 0
    tests++
}

/^[0-9]+ of [0-9]+ cases failed$/ {
    failure = ""
    cases += $1
}

/^\/.*\.txt:[0-9]+: / {
    settle()
    sub(/^[^:]*:[0-9]+: /, "")
    failure = test ": " $0
    stays_mapped = differs = in_diff = 0
    cases--
}

# musl never unmaps a library, so that alone is no difference.
/^@@ / { in_diff = 1 }
in_diff && /^[-+]/ {
    if ($0 == "+mapped") stays_mapped++
    else if ($0 != "-unmapped") differs = 1
}

/^test result: / {
    passed = $4
    failed = $6
}

END {
    settle()
    if (passed == 0 || failed != tests || cases != 0) {
        print "the tests on " platform " did not run to their end, or their output is not understood"
        exit 1
    }
    exit unexpected > 0
}
