"""The package as a guest in a process: memory, signals, threads, children, and other users of MPI and HDF5."""

import ctypes
import os
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

import pytest

import knotwork

MPIEXEC = os.environ.get("KNOTWORK_MPIEXEC", "mpiexec")


@pytest.mark.skipif(not hasattr(ctypes.CDLL(None), "mallinfo2"), reason="it needs glibc's count of the heap")
def test_a_thousand_solves_leak_nothing(script):
    """malloc's least block has 32 bytes, so a leak in any one kind of round would add 32 bytes for each."""
    heap, objects, files = map(int, script("""
        import ctypes, gc, os, sys, warnings
        import knotwork

        class Heap(ctypes.Structure):
            _fields_ = [("counts", ctypes.c_size_t * 10)]

        libc = ctypes.CDLL(None)
        libc.mallinfo2.restype = Heap
        warnings.simplefilter("ignore")
        small = dict(space_degree=2, space_cells=2, adapt_max_steps=1)

        def one_round():
            run = knotwork.solve("lshape", **small, quantity="energy,flux_1", probe=[[-0.5, 0.5]], adapt_rtol=1e-9)
            run.quantities, run.gradient([-0.5, 0.5]), run.sample(), run.save("run.h5")
            knotwork.load("run.h5")([-0.5, 0.5])
            knotwork.solve(**small, problem_source=1, space_type="lr", pc_type="jacobi")
            for bad in (dict(space_degre=1), dict(problem_source="sin("), dict(problem_source="log(x - 0.5)"),
                        dict(problem_diffusion=-1), dict(problem_source=1, pc_type="none", ksp_max_it=0)):
                try:
                    knotwork.solve(**small, **bad)
                except knotwork.Error:
                    pass

        def use_after(rounds):
            for _ in range(rounds):
                one_round()
            knotwork._worker.call(lambda: None)  # so that it holds the last error no more, and with that a run
            gc.collect()
            knotwork._worker.call(lambda: None)  # the runs are destroyed in turn
            counts = libc.mallinfo2().counts
            return counts[4] + counts[7], sys.getallocatedblocks(), len(os.listdir("/proc/self/fd"))

        before, after = use_after(50), use_after(500)
        print(*(b - a for a, b in zip(before, after)))
        """, GLIBC_TUNABLES="glibc.malloc.tcache_count=0").split())
    assert heap < 16 * 500 and objects < 250 and files == 0


def test_ctrl_c_ends_the_run_with_its_output(script):
    assert script("""
        import os, signal, threading, time
        import knotwork

        def press():
            while not os.path.exists("out/solution.h5"):
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)  # a test in the background inherits SIG_IGN
        threading.Thread(target=press).start()
        try:
            knotwork.solve("lshape", adapt_max_dofs=1e6, space_degree=1, output="out")
        except KeyboardInterrupt as stop:
            assert os.path.exists("out/report.html")
            assert list(knotwork.load("out/solution.h5").history["dofs"]) == list(stop.run.history["dofs"])
            print(stop.run.reason)
        print(len(knotwork.solve("lshape", adapt_max_steps=2).history["dofs"]))""") == "interrupted\n3\n"


def test_signals_and_the_environment_stay_as_they_were(script):
    assert script("""
        import ctypes, signal, subprocess
        import knotwork

        def state():
            actions = [ctypes.create_string_buffer(256) for _ in range(5)]
            for number, action in zip(("SIGINT", "SIGTERM", "SIGHUP", "SIGPIPE", "SIGQUIT"), actions):
                ctypes.CDLL(None).sigaction(getattr(signal, number), None, action)
            return [action.raw[:8] for action in actions], subprocess.check_output("env")

        before = state()
        knotwork.solve("lshape", adapt_max_steps=0, output="out")
        print(state() == before)""") == "True\n"


def test_children_can_solve(script, build):
    assert script(f"""
        import multiprocessing, subprocess
        import knotwork

        def dofs(degree):
            run = knotwork.solve(problem_source=1, space_degree=degree, adapt_max_steps=0, output=f"out-{{degree}}")
            return int(run.history["dofs"][0])

        dofs(1)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map(dofs, [2, 3, 4]), dofs(5))
        subprocess.run([{MPIEXEC!r}, "-n", "1", {str(build / "knotwork")!r}, "lshape", "-adapt_max_steps", "0"],
                       check=True, stdout=subprocess.DEVNULL)
        """) == "[36, 49, 64] 81\n"


def test_threads_take_turns():
    def value(k):
        return knotwork.solve(problem_exact=f"{k} * x", adapt_max_steps=0)([1, 0.5])

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(value, range(1, 13))) == pytest.approx(range(1, 13))


@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize("module, use", [
    ("mpi4py", "from mpi4py import MPI; assert MPI.COMM_WORLD.allreduce(1) == 1"),
    ("h5py", "import h5py; file = h5py.File('theirs.h5', 'a'); file.attrs['a'] = 1")])
def test_it_lives_beside_other_users_of_mpi_and_hdf5(script, module, use, first):
    script_of_ours = "import knotwork; run = knotwork.solve('lshape', adapt_max_steps=0); run.save('run.h5')"
    if not find_spec(module):
        pytest.skip(f"it needs {module}")
    lines = [use, script_of_ours] if first else [script_of_ours, use]
    assert script("\n".join([*lines, "print(knotwork.load('run.h5').history['dofs'][0])"])) == "133\n"


def test_ranks_solve_together(script):
    assert script("""
        import os, numpy, knotwork
        run = knotwork.solve(problem_exact="x^3 + y", adapt_max_steps=0, refine_where="x < 0.3", quantity="mean")
        x, y = run.sample().points.T
        numpy.testing.assert_allclose(run.sample().values.T, x**3 + y, atol=1e-9)
        assert len(set(zip(x[1, 1], y[1, 1]))) == run.history["cells"][-1]
        run.save("run.h5")
        line = f"{knotwork.load('run.h5')([1, 1]):.6f} {run.quantities['mean'].value:.6f} {bool(run.log)}\\n"
        os.write(1, line.encode())
        """, launcher=[MPIEXEC, "-n", "2"]).splitlines() in (
        ["2.000000 0.750000 True", "2.000000 0.750000 False"], ["2.000000 0.750000 False", "2.000000 0.750000 True"])
