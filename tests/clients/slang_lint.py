"""Elaborates Verilog with slang, and fails on any warning."""

import shlex
import sys

from pyslang.driver import Driver

driver = Driver()
driver.addStandardArgs()
line = shlex.join(["slang", "-Werror", *sys.argv[1:]])
ready = driver.parseCommandLine(line) and driver.processOptions() and driver.parseAllSources()
sys.exit(0 if ready and driver.runFullCompilation(quiet=True) else 1)
