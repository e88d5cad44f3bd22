using System.IO.Compression;
using MathNet.Numerics.LinearAlgebra;
using PureHDF;
using Ridgeline.Control;
using Ridgeline.Control.Files;
using Ridgeline.Files;

namespace Ridgeline.Tests.Control;

public sealed class PlantFileTests : IDisposable
{
    private const string Python = "/usr/bin/python3";
    private const string Matrices = "A = [1 2 0; 0 -3.5 4; 5 0 6]; B = [1 0; 0 0; 0 1]; C = [7 8 9];";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    private static void IsTheSample(Plant plant)
    {
        Assert.Equal(M([1, 2, 0], [0, -3.5, 4], [5, 0, 6]), plant.A);
        Assert.Equal(M([1, 0], [0, 0], [0, 1]), plant.B);
        Assert.Equal(M([7, 8, 9]), plant.C);
    }

    private static IEnumerable<Matrix<double>> Parts(Plant p) => [p.A, p.B, p.C, p.B1, p.C1, p.D11, p.D12, p.D21];

    [Theory]
    [InlineData("he1-octave-v4", "HE1")]
    [InlineData("he1-octave-v6", "HE1")]
    [InlineData("he1-octave-v7", "HE1")]
    [InlineData("he1-octave-text", "HE1")]
    [InlineData("he1-scipy", "HE1")]
    [InlineData("he1-scipy-struct-compressed", "HE1")]
    [InlineData("ac3-octave-text", "AC3")]
    [InlineData("ac10", "AC10")]
    [InlineData("cm1", "CM1")]
    public void MAT_files_hold_the_plants_of_their_JSON_twins(string file, string twin) =>
        Assert.Equal(
            Parts(PlantReader.Load(Repository.Data("compleib", twin + ".json"))),
            Parts(PlantReader.Load(Repository.Data("mat-files", file + ".mat")))
        );

    [Theory]
    [InlineData("ih", "IH.json")]
    [InlineData("lah", "LAH.json")]
    [InlineData("iss1_2", "ISS1.mat")]
    public void Big_endian_and_sparse_files_are_read(string file, string twin) =>
        Assert.Equal(
            PlantReader.Load(Repository.Data("compleib", twin)).A,
            PlantReader.Load(Repository.Data("mat-files", file + ".mat")).A
        );

    [Theory]
    [InlineData("matlab-v73-hdf5.mat", "there is no matrix A. The file holds: testdouble")]
    public void Files_without_a_plant_say_what_they_hold(string file, string expected)
    {
        string path = Repository.Data("mat-files", file);
        Assert.Contains(expected, Assert.Throws<InputException>(() => PlantReader.Load(path)).Message);
    }

    [Fact]
    public void MATLABs_own_version_73_file_is_decoded() =>
        Near(
            Enumerable.Range(0, 9).Select(k => k * Math.PI / 4),
            StoredMatrices.ReadOne(Repository.Data("mat-files", "matlab-v73-hdf5.mat"), null).Values.Row(0),
            1e-15
        );

    [Fact]
    public void Version_73_structs_and_sparse_matrices_are_read()
    {
        var sparse = new H5Group
        {
            ["ir"] = new ulong[] { 0, 2 },
            ["jc"] = new ulong[] { 0, 1, 2 },
            ["data"] = new double[] { 1, 1 },
        };
        sparse.Attributes["MATLAB_sparse"] = 3UL;
        var plant = new H5Group
        {
            ["A"] = Dense([1, 0, 5, 2, -3.5, 0, 0, 4, 6], 3, 3),
            ["B"] = sparse,
            ["C"] = Dense([7, 8, 9], 3, 1),
        };
        new H5File { ["P"] = plant }.Write(_scratch["p.mat"]);
        IsTheSample(PlantReader.Load(_scratch["p.mat"]));

        static H5Dataset Dense(double[] values, ulong columns, ulong rows) =>
            new(values, fileDims: [columns, rows]) { Attributes = new() { ["MATLAB_class"] = "double" } };
    }

    [Fact]
    public void What_Octave_saves_is_read()
    {
        Command.Require("Octave", "octave-cli", "--version");
        string script =
            Matrices
            + """
                note = 'text'; z = 1 + 2i; cells = {1, struct('A', 3)}; P.A = A; P.B = B; P.C = C;
                for format = {'-v6', '-v7', '-text'}
                  save(format{1}, ['plain' format{1}], 'note', 'cells', 'A', 'B', 'z', 'C'); save(format{1}, ['struct' format{1}], 'P');
                end
                save -zip zipped A B C
                A = sparse(A); save -v4 four A B C note
                B = logical(B); C = int16(C); save -v7 kinds-7 A B C
                save -text kinds-text A B C
                A = single(full(A)); C = 7:9; save -text single A B C
                """;
        Command.Run("octave-cli", ["--quiet", "--eval", $"cd('{_scratch.Folder}'); {script}"]).Succeeded();
        Assert.Equal(11, Directory.GetFiles(_scratch.Folder).Length);
        Assert.All(Directory.GetFiles(_scratch.Folder), file => IsTheSample(PlantReader.Load(file)));
    }

    [Fact]
    public void What_NumPy_saves_is_read_and_SciPy_and_Octave_load_what_we_write()
    {
        Command.Require("SciPy", Python, "-c", "import scipy");
        Command.Require("Octave", "octave-cli", "--version");
        using (FileStream file = File.Create(_scratch["k.mat"]))
            MatWriter.Write(
                file,
                new Dictionary<string, Matrix<double>>
                {
                    ["A"] = Matrix<double>.Build.Dense(0, 0),
                    ["K"] = M([1, 2, 3], [4, 5, 0.1]),
                }
            );
        Command
            .Run(
                Python,
                [
                    "-c",
                    """
                    import os, sys, numpy as np, scipy.io
                    os.chdir(sys.argv[1])
                    A, B, C = np.array([[1, 2, 0], [0, -3.5, 4], [5, 0, 6]]), np.array([[1, 0], [0, 0], [0, 1]]), np.array([7, 8, 9])
                    np.savez('a.npz', A=A, B=B, C=C, other=np.array([{}]))
                    np.savez_compressed('b.npz', A=np.asfortranarray(A).astype('>f4'), B2=B.astype(bool), C2=C.astype('u1'))
                    loaded = scipy.io.loadmat('k.mat')
                    assert loaded['K'].tolist() == [[1, 2, 3], [4, 5, 0.1]] and loaded['A'].size == 0
                    """,
                    _scratch.Folder,
                ]
            )
            .Succeeded();
        IsTheSample(PlantReader.Load(_scratch["a.npz"]));
        IsTheSample(PlantReader.Load(_scratch["b.npz"]));
        Command
            .Run(
                "octave-cli",
                ["--quiet", "--eval", $"load('{_scratch["k.mat"]}'); assert(K, [1 2 3; 4 5 0.1]); assert(isempty(A))"]
            )
            .Succeeded();
    }

    [Theory]
    [InlineData("1,2,0\n0,-3.5,4\n5,0,6\n")]
    [InlineData("State matrix\r\nx1;x2;x3\r\n1;2;0\r\n;;\r\n0;-3,5;4\r\n5;0;6\r\n")]
    [InlineData("1\t2\t0\n\n0\t-3.5\t4\n5\t0\t6")]
    [InlineData("# from savetxt\n  1  2 0\n0 -3.5e0 4\n5 0 6")]
    [InlineData("\"1\",\"2\",\"0\"\n0,\"-3,5\",4\n5, 0, 6,")]
    public void A_matrix_may_come_from_CSV(string csv)
    {
        _scratch.Write("a.csv", csv);
        IsTheSample(
            PlantReader.Load(
                _scratch.Write(
                    "p.json",
                    """{"A": "a.csv", "B": [[1, 0], [0, 0], [0, 1]], "C": [7, 8, 9], "author": "unrelated"}"""
                )
            )
        );
    }

    [Theory]
    [InlineData("a.csv", "1,2\n3\n", "a.csv:2: this row has 1 entries")]
    [InlineData("a.csv", "NaN,2\n3,4\n", "a.csv:1: column 1: 'NaN' is not a finite real number")]
    [InlineData("a.csv", "#DIV/0!,2\n3,4\n", "a.csv:1: column 1: '#DIV/0!' is not")]
    [InlineData("a.csv", "1;2\n#N/A;4\n", "a.csv:2: column 1: '#N/A' is not")]
    [InlineData("a.csv", "n/a,2\n3,4\n", "a.csv:1: column 1: 'n/a' is not")]
    [InlineData("a.csv", "1,\"1,234\"\n3,4\n", "thousands separator")]
    [InlineData("a.mat", "# name: A\n# type: complex scalar\n(1,2)\n", "variable A has complex entries")]
    [InlineData("a.mat", "# name: A\n# type: matrix\n# rows: 1\n# columns: 2\n 1 NaN\n", "has NaN in row 1, column 2")]
    [InlineData(
        "a.mat",
        "# name: A\n# type: matrix\n# rows: 2000000000\n# columns: 2000000000\n 1\n",
        "the limit is 4000"
    )]
    [InlineData("a.mat", "# name: A\n# type: matrix\n# rows: 2\n# columns: 2\n 1 2\n 3", "cut off")]
    public void A_wrong_matrix_is_refused_with_its_cause(string name, string text, string expected) =>
        Assert.Contains(
            expected,
            Assert.Throws<InputException>(() => StoredMatrices.ReadOne(_scratch.Write(name, text), "A")).Message
        );

    [Fact]
    public void Damaged_files_give_a_plant_or_a_clean_error()
    {
        using MemoryStream mat = new(),
            npz = new();
        MatWriter.Write(
            mat,
            new Dictionary<string, Matrix<double>>
            {
                ["A"] = M([1, 2], [3, 4]),
                ["B"] = M([1], [0]),
                ["C"] = M([1, 0]),
            }
        );
        using (var archive = new ZipArchive(npz, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (string name in new[] { "A", "B", "C" })
            {
                using Stream entry = archive.CreateEntry(name + ".npy", CompressionLevel.NoCompression).Open();
                entry.Write([
                    0x93,
                    .. "NUMPY\u0001\0:\0{'descr': '|u1', 'fortran_order': False, 'shape': (1, 1)}\n\u0002"u8,
                ]);
            }
        }
        byte[] text =
        [
            .. "# name: A\n# type: sparse matrix\n# nnz: 1\n# rows: 1\n# columns: 1\n1 1 2\n# name: B\n# type: scalar\n1\n# name: C\n# type: int8 matrix\n# ndims: 2\n 1 1\n 3\n"u8,
        ];
        var random = new Random(0);
        foreach (byte[] sample in new[] { mat.ToArray(), npz.ToArray(), text })
        {
            Assert.Equal(2, PlantReader.Load(_scratch.Write("p.mat", sample)).A.Row(0).Last());
            for (int trial = 0; trial < 300 * Repository.Effort; trial++)
            {
                byte[] damaged = sample[..(trial % 4 == 0 ? random.Next(sample.Length) : sample.Length)];
                for (int i = 0; i < trial % 4; i++)
                    damaged[random.Next(damaged.Length)] = (byte)(
                        random.Next(2) == 0 ? random.Next(256) : random.Next('0', '9' + 1)
                    );
                Exception error = Record.Exception(() => PlantReader.Load(_scratch.Write("p.mat", damaged)));
                Assert.True(error is null or InputException, $"trial {trial}: {error}");
            }
        }
    }
}
