"""Exit codes. Scripts depend on them."""

OK = 0
ERROR = 1
USAGE = 2
TRY_AGAIN = 3
FINISHED = 4
UNAVAILABLE = 5
INTERRUPTED = 130

HELP = f"""\
exit codes:
  {OK}    done
  {ERROR}    an error, which standard error explains
  {USAGE}    the command line is wrong
  {TRY_AGAIN}    ask: no trial is ready, so try again
  {FINISHED}    ask: the study is finished
  {UNAVAILABLE}    the service did not answer; the command is safe to repeat
  {INTERRUPTED}  interrupted"""
