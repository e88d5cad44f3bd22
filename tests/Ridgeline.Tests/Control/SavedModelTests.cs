using System.Numerics;
using System.Text;
using MathNet.Numerics.LinearAlgebra;
using Ridgeline.Control;
using Ridgeline.Control.Files;
using Ridgeline.Control.Models;

namespace Ridgeline.Tests.Control;

public sealed class SavedModelTests : IDisposable
{
    private static readonly Complex Point = new(0.3, 1.7);

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    private static Plant Load(string file, string variable = null) =>
        PlantReader.Load(Repository.Data("mat-files", file + ".mat"), variable);

    private static void Responds(Complex expected, Plant plant, int output = 0, int input = 0)
    {
        Matrix<Complex> pencil = Point * Matrix<Complex>.Build.DenseIdentity(plant.States) - plant.A.ToComplex();
        Matrix<Complex> response = plant.C.ToComplex() * pencil.Solve(plant.B.ToComplex()) + plant.D22.ToComplex();
        Assert.InRange(Complex.Abs(response[output, input] / expected - 1), 0, 1e-6);
    }

    [Fact]
    public void MATLABs_state_space_objects_are_read()
    {
        Plant plant = Load("matlab-2018-ss");
        Near([0, 0, 1, -0.025], plant.A.ToColumnMajorArray(), 1e-15);
        Responds(0.1 / (Point * (Point + 0.025)), plant);
        Near([-20, 1000, 100, -10, 0, 100, 10, 0, -1100], Load("matlab-2020-ss").A.ToColumnMajorArray(), 1e-9);
        plant = Load("matlab-2024-ss");
        Assert.Equal((6, 3, 6), (plant.States, plant.Controls, plant.Measurements));
    }

    [Fact]
    public void Transfer_function_objects_are_read()
    {
        Responds(10 / (Point * Point - 1), Load("matlab-2016-tf"));
        Responds(205353.6 * Point / (Point + 6576000), Load("matlab-2022-zpk"));
        Responds((Point + 2) / (Point * Point + 3 * Point + 5), Load("octave-text-tf"));
    }

    [Theory]
    [InlineData("octave-v7-objects-and-matrices", -1, 0, 2, -3)]
    [InlineData("octave-v7-ss", -1, 0, 2, -3)]
    [InlineData("octave-text-ss", -1, 0, 2, -3)]
    [InlineData("octave-text-latin1", -1, 0, 2, -3)]
    [InlineData("octave-text-handle", 5, 1, 0, 6)]
    [InlineData("octave-text-permutation", 0, 1, 1, 0)]
    public void Octaves_files_give_the_matrix_that_was_saved(
        string file,
        double a11,
        double a21,
        double a12,
        double a22
    ) => Assert.Equal(M([a11, a12], [a21, a22]), Load(file).A);

    [Fact]
    public void A_range_of_step_zero_is_a_constant_row() =>
        Assert.Equal(M([1, 1]), Load("octave-text-constant-range").D11);

    [Theory]
    [InlineData("-v7")]
    [InlineData("-text")]
    public void Models_that_Octave_saves_keep_their_time_their_E_and_their_channels(string format)
    {
        Command.Require("Octave's control package", "octave-cli", "--eval", "pkg load control");
        string path = _scratch["models.mat"];
        string script = $$"""
            pkg load control
            sampled = tf(1, [1 -0.5], 0.1); scaled = dss(-3, 1, 1, 0, 2); singular = dss(-eye(2), [1; 1], [1 1], 0, [1 0; 0 0]);
            wide = tf({1, 2; 3, [4 0]}, {[1 1], [1 2]; [1 3], [1 4]});
            A = eye(3)(:, [2 3 1]); B = [1; 0; 0]; C = [0 0 1];
            save('{{format}}', '{{path}}', 'sampled', 'scaled', 'singular', 'wide'); save('{{format}}', '{{path}}2', 'A', 'B', 'C');
            """;
        Command.Run("octave-cli", ["--eval", script]);

        Plant sampled = PlantReader.Load(path, "sampled");
        Assert.Equal((TimeDomain.Discrete, 0.1), (sampled.OwnTime, sampled.SampleTime));
        Responds(1 / (Point - 0.5), sampled);
        Responds(1 / (2 * Point + 3), PlantReader.Load(path, "scaled"));
        Responds(2 / (Point + 2), PlantReader.Load(path, "wide"), output: 0, input: 1);
        Assert.Equal(M([0, 0, 1], [1, 0, 0], [0, 1, 0]), PlantReader.Load(path + "2").A);
        Assert.Contains("singular E", Assert.Throws<InputException>(() => PlantReader.Load(path, "singular")).Message);
        Assert.Contains(
            "sampled, scaled, singular, wide",
            Assert.Throws<InputException>(() => PlantReader.Load(path)).Message
        );

        Assert.Contains(
            "\"sampleTime\": 0.1",
            Assert.Throws<InputException>(() => DiagramFiles.Load(path, "sampled", sampleTime: null)).Message
        );
        Transfer continuous = DiagramFiles.Load(path, "scaled", sampleTime: 0.1);
        Assert.Contains("zoh", Assert.Throws<ArgumentException>(() => continuous.Realize(TimeDomain.Discrete)).Message);
    }

    [Theory]
    [InlineData("\"\",\"V1\",\"V2\"\n\"1\",-1.5,1234\n\"2\",0.5,-2.5\n")]
    [InlineData(",0,1\n0,-1.5,1234.0\n1,0.5,-2.5\n")]
    [InlineData(",x,v\nx,-1.5,1234.0\nv,0.5,-2.5\n")]
    [InlineData("0,1\n-1.5,1234.0\n0.5,-2.5\n")]
    [InlineData("-1.5\t\"1,234\"\n0.5\t-2.5\n")]
    [InlineData("-1.5,\"1,234.0\"\n0.5,-2.5\n")]
    [InlineData("-1,5;1.234\n0,5;-2,5\n")]
    [InlineData("-1,5;1.234,00\n0,5;-2,5\n")]
    public void Labels_headers_and_thousands_separators_are_not_data(string csv)
    {
        _scratch.Write("a.csv", csv);
        Plant plant = PlantReader.Load(_scratch.Write("p.json", """{"A": "a.csv", "B": [1, 2], "C": [3, 4]}"""));
        Assert.Equal(M([-1.5, 1234], [0.5, -2.5]), plant.A);
    }

    [Theory]
    [InlineData(",B\nx,1\nv,2\n")]
    [InlineData(",,Input matrix\n1,,\n2,,\n")]
    public void One_column_may_have_labels_or_an_indented_title(string csv)
    {
        _scratch.Write("b.csv", csv);
        Plant plant = PlantReader.Load(
            _scratch.Write("p.json", """{"A": [[1, 0], [0, 2]], "B": "b.csv", "C": [3, 4]}""")
        );
        Assert.Equal(M([1], [2]), plant.B);
    }

    [Fact]
    public void A_header_that_could_be_data_gets_a_warning()
    {
        _scratch.Write("c.csv", "0,1\n3.0,4.0\n");
        Plant plant = PlantReader.Load(
            _scratch.Write("p.json", """{"A": [[1, 0], [0, 2]], "B": [1, 2], "C": "c.csv"}""")
        );
        Assert.Contains("header", Assert.Single(plant.Warnings));
    }

    [Fact]
    public void Shapes_that_Python_2_wrote_are_read() =>
        Assert.Equal(M([-1, 2], [0, -3]), PlantReader.Load(Repository.Data("field", "python2-shapes.npz")).A);

    [Fact]
    public void Text_that_is_not_UTF_8_is_Windows_1252() =>
        Assert.Equal(
            "\"Kühler €\"",
            InputFile.DecodeText([.. Encoding.Latin1.GetBytes("\"Kühler "), 0x80, (byte)'"'], "f.json")
        );
}
