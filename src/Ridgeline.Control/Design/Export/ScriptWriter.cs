using MathNet.Numerics.LinearAlgebra;
using static Ridgeline.Control.Design.ControllerSource;

namespace Ridgeline.Control.Design;

/// <summary>Writes a controller as a script that rebuilds it.</summary>
internal static class ScriptWriter
{
    public static string Matlab(ControllerSource source)
    {
        // MATLAB and Octave take -1 for a sample time that is not known.
        string time = source.Time == TimeDomain.Discrete ? $", {Number(source.SampleTime ?? -1)}" : "";
        IEnumerable<string> matrices = MatricesOf(source).Select(entry => $"{entry.Name} = {Literal(entry.Values)};");
        return $$"""
            % {{source.Purpose}}
            % In Octave, run "pkg load control" first.
            {{string.Join('\n', matrices)}}
            K = ss(A, B, C, D{{time}}, 'InputName', {{{Quoted(source.Inputs)}}}, 'OutputName', {{{Quoted(
                source.Outputs
            )}}});

            """;

        static string Literal(Matrix<double> matrix) =>
            matrix.RowCount * matrix.ColumnCount == 0
                ? $"zeros({matrix.RowCount}, {matrix.ColumnCount})"
                : $"[{string.Join(";\n     ", Rows(matrix))}]";
    }

    public static string Python(ControllerSource source)
    {
        // SciPy takes True for a sample time that is not known.
        string sampleTime = source.SampleTime is { } known ? Number(known) : "True";
        string time = source.Time == TimeDomain.Discrete ? $", dt={sampleTime}" : "";
        IEnumerable<string> matrices = MatricesOf(source).Select(entry => $"{entry.Name} = {Literal(entry.Values)}");
        return $"""
            # {source.Purpose}
            import numpy as np
            from scipy import signal

            INPUTS = [{Quoted(source.Inputs)}]
            OUTPUTS = [{Quoted(source.Outputs)}]
            {string.Join('\n', matrices)}
            K = signal.StateSpace(A, B, C, D{time})

            """;

        static string Literal(Matrix<double> matrix) =>
            matrix.RowCount * matrix.ColumnCount == 0
                ? $"np.zeros(({matrix.RowCount}, {matrix.ColumnCount}))"
                : $"np.array([[{string.Join("],\n              [", Rows(matrix))}]], dtype=float)";
    }

    private static string Quoted(string[] names) => string.Join(", ", names.Select(name => $"'{name}'"));

    private static IEnumerable<string> Rows(Matrix<double> matrix) =>
        matrix.ToRowArrays().Select(row => string.Join(", ", row.Select(Number)));

    private static (string Name, Matrix<double> Values)[] MatricesOf(ControllerSource source)
    {
        DeltaForm form = source.Form;
        Matrix<double> a = Matrix<double>.Build.Dense(form.States, form.States, (i, j) =>
            form.Delta[i, j] + (i == j ? source.Time.Boundary() : 0)
        );
        return [("A", a), ("B", form.B), ("C", form.C), ("D", form.D)];
    }
}
