"""The command on files that SciPy, NumPy, pandas and h5py write, and the reverse."""

import gzip
import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from support import answer, assert_close, assert_same_set, column, command, random, refusal


def assert_reads(name, a):
    answer("reduce", name, "--t", "t.npz", "--u", "u.mat")
    t, u = np.load("t.npz")["T"], scipy.io.loadmat("u.mat")["U"]
    assert_close(u @ t @ u.conj().T, a, 1e-13)


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("how", [{"format": "4"}, {}, {"do_compression": True}])
def test_mat_files(rng, dtype, sparse, how):
    a = np.triu(random(rng, dtype, 6, 6), -1)
    scipy.io.savemat("a.mat", {"title": "words", "H": scipy.sparse.csc_matrix(a) if sparse else a, "n": 6}, **how)
    assert_reads("a.mat:H", a)
    assert "'title', 'H'" in refusal("eig", "a.mat")
    assert "text" in refusal("eig", "a.mat:title")
    scipy.io.savemat("a.mat", {"H": scipy.sparse.csc_matrix(a) if sparse else a}, **how)
    Path("cut.mat").write_bytes(Path("a.mat").read_bytes()[:-20])
    assert "cut short" in refusal("eig", "cut.mat")


def test_mat_structs_and_integers():
    a = np.array([[1, -2], [3, 4]], np.int16)
    scipy.io.savemat("a.mat", {"Problem": {"name": "small", "A": a}})
    assert_reads("a.mat", a)
    assert_reads("a.mat:Problem.A", a)


def test_mat_version_7_3(rng):
    h5py = pytest.importorskip("h5py")
    a = np.triu(random(rng, float, 5, 5))
    sparse = scipy.sparse.csc_matrix(a)
    with h5py.File("a.mat", "w", userblock_size=512) as file:
        file["A"] = a.T
        file["S/data"], file["S/ir"], file["S/jc"] = sparse.data, np.uint64(sparse.indices), np.uint64(sparse.indptr)
        file["S"].attrs["MATLAB_sparse"] = np.uint64(5)
        file["Z"] = a.T
        file["Z"].attrs["MATLAB_class"] = np.bytes_("double")
        for name in "AS":
            file[name].attrs.create("MATLAB_class", b"double", dtype="S7")
    with open("a.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert_reads("a.mat", a)
    assert_reads("a.mat:S", a)
    assert_reads("a.mat:Z", a)


def test_archives(rng):
    a = np.triu(random(rng, complex, 6, 6), -1)
    np.savez_compressed("a.npz", first=a, words=np.array(["x"]))
    assert_reads("a.npz:first", a)
    assert "'first' (6 by 6)" in refusal("eig", "a.npz:second")
    for kind in ("csr", "csc", "coo", "dia", "bsr"):
        for matrix in (a, np.zeros((2, 2))):
            scipy.sparse.save_npz("s.npz", scipy.sparse.coo_matrix(matrix).asformat(kind))
            assert_reads("s.npz", matrix)
    scipy.sparse.save_npz("s.npz", scipy.sparse.bsr_matrix(a, blocksize=(2, 3)))
    assert_reads("s.npz", a)
    scipy.io.mmwrite("a.mtx", a, precision=17)
    scipy.io.savemat("a.mat", {"A": a})
    for name in ("a.mtx", "a.mat"):
        Path("a.gz").write_bytes(gzip.compress(Path(name).read_bytes()))
        assert_reads("a.gz", a)
    Path("a.gz").write_bytes(Path("a.gz").read_bytes()[:-9])
    assert "cut short" in refusal("eig", "a.gz")


@pytest.mark.parametrize(
    ("contents", "limit"),
    [
        (b" " * 9_000_000, 20000),
        (b"0 " * 9_000_000, 100),
        (b"%%MatrixMarket matrix array real general\n30000 30000\n" + b"0\n" * 900_000, 20000),
    ],
    ids=["blanks", "table", "header"],
)
def test_the_size_limit_holds_for_what_is_unpacked(contents, limit):
    Path("a.gz").write_bytes(gzip.compress(contents))
    with zipfile.ZipFile("a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.txt", contents)
    for name in ("a.gz", "a.zip"):
        assert "--max-size" in refusal("eig", name, "--max-size", limit)


@pytest.mark.parametrize("separator", [",", "\t", ";"])
@pytest.mark.parametrize("labels", [None, ["mass one", "b", "c"]])
@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("header", [True, False])
def test_pandas_frames(rng, separator, labels, index, header):
    pandas = pytest.importorskip("pandas")
    a = random(rng, float, 3, 3)
    pandas.DataFrame(a, labels, labels).to_csv("a.csv", sep=separator, index=index, header=header)
    assert_reads("a.csv", a)


def test_a_table_that_we_print_reads_back(rng):
    a = random(rng, complex, 5, 5)
    np.save("a.npy", a)
    np.save("b.npy", np.eye(5))
    Path("w.txt").write_text(command("eig", "a.npy", "--condition").stdout)
    table = answer("response", "b.npy", "--shifts", "w.txt")["response"]
    assert_same_set(column(table, "shift_re") + 1j * column(table, "shift_im"), np.linalg.eigvals(a))
    assert_same_set(np.loadtxt("w.txt")[:, :2] @ [1, 1j], np.linalg.eigvals(a))


def test_an_ambiguous_file_lists_its_variables():
    one = np.eye(2)
    for arrays in ({"A": one, "B": one, "C": one}, {"M": one, "K": one, "C": one, "D": one}, {"A": one, "E": one}):
        np.savez("a.npz", **arrays)
        assert all(f"'{name}' (2 by 2)" in refusal("eig", "a.npz") for name in arrays)


def test_every_member_of_a_gzip_file_is_read():
    first, second = gzip.compress(b"2\n-3\n"), gzip.compress(b"1\n")
    Path("p.gz").write_bytes(first + bytes(100) + second + bytes(7))
    assert_same_set(column(answer("roots", "p.gz")["roots"]), [1, 2])
    Path("p.gz").write_bytes(first + b"1\n")
    assert "other data follows" in refusal("roots", "p.gz")


def saved(arrays, **how):
    file = io.BytesIO()
    scipy.io.savemat(file, arrays, **how)
    return file.getvalue()


@pytest.mark.parametrize("how", [{"format": "4"}, {}, {"do_compression": True}])
def test_the_last_variable_of_a_name_counts_and_none_is_lost(how):
    zero, header = scipy.sparse.csc_matrix((2, 2)), 0 if "format" in how else 128
    first, second = saved({"Z": zero, "A": np.eye(2)}, **how), saved({"A": np.diag([3.0, 4])}, **how)[header:]
    Path("a.mat").write_bytes(first + second)
    assert_reads("a.mat", np.diag([3.0, 4]))
    assert_reads("a.mat:Z", np.zeros((2, 2)))
    for damaged in (second[:5], b"\x63" + second[1:]):
        Path("a.mat").write_bytes(first + damaged)
        assert "damaged" in refusal("eig", "a.mat")


def test_the_last_member_of_a_name_counts():
    with zipfile.ZipFile("a.zip", "w") as archive, pytest.warns(UserWarning, match="Duplicate"):
        archive.writestr("A.txt", "1")
        archive.writestr("A.txt", "2")
    assert_reads("a.zip", np.array([[2]]))


@pytest.mark.parametrize("inside", [False, True])
def test_a_sparse_array_under_the_class_of_a_full_one_is_refused(inside):
    a = np.ones((2, 2), bool)
    for matrix in (a, scipy.sparse.csc_matrix(a)):
        contents = saved({"s": {"n": 1, "A": matrix}} if inside else {"A": matrix})
        Path("a.mat").write_bytes(contents)
        assert_reads("a.mat", a * 1.0)
    flags = b"\6\0\0\0\x08\0\0\0"
    Path("a.mat").write_bytes(contents.replace(flags + b"\5\2", flags + b"\x09\2"))
    assert "malformed" in refusal("eig", "a.mat")


def test_version_7_3_has_objects_among_its_numbers():
    h5py = pytest.importorskip("h5py")
    z = np.array([[1, 2j], [3, 4]])
    with h5py.File("a.mat", "w", userblock_size=512) as file:
        file.create_group("f").attrs["MATLAB_class"] = np.bytes_("function_handle")
        file.create_group("s").attrs["MATLAB_class"] = np.bytes_("struct")
        file["s/z"] = z.T.copy().view([("real", float), ("imag", float)])
        file["table"], file["empty"] = np.ones((2, 2), np.uint32), np.zeros(2, np.uint64)
        file["table"].attrs["MATLAB_class"] = np.bytes_("table")
        file["empty"].attrs["MATLAB_empty"] = np.uint8(1)
    with open("a.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert_reads("a.mat:z", z)
    assert answer("eig", "a.mat:empty")["n"] == 0
    assert "an object" in refusal("eig", "a.mat:table")
    assert "an object" in refusal("eig", "a.mat:f")


@pytest.mark.parametrize("cell", ["", "#####"])
def test_a_lost_cell_of_a_column_gets_a_warning(cell):
    Path("c.csv").write_text(f"2\n{cell}\n-3\n1\n")
    assert "c.csv:2: warning" in command("roots", "c.csv").stderr
    Path("c.csv").write_text("2\n\n-3\n\n1\n")
    assert "warning" not in command("roots", "c.csv").stderr


@pytest.mark.parametrize("header", [",b,a", "state,b,a"])
def test_columns_in_another_order_than_the_rows_are_refused(header):
    Path("a.csv").write_text(f"{header}\na,1,2\nb,3,4\n")
    assert "another order" in refusal("eig", "a.csv")
    Path("a.csv").write_text(f"{header}\nb,1,2\na,3,4\n")
    assert_reads("a.csv", np.array([[1, 2], [3, 4]]))
