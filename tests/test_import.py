"""What `import minsurf` costs."""

import subprocess
import sys


def test_the_import_loads_no_large_library():
    code = "import sys, minsurf; print(*{'scipy', 'matplotlib', 'tqdm'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.split() == []
