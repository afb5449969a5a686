from processing.numerics.threads import use_one_thread

use_one_thread()  # as the command line does; the idle threads of BLAS would spin
