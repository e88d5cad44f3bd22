using MathNet.Numerics.LinearAlgebra;
using static Ridgeline.Control.MatrixConversion;

namespace Ridgeline.Control.Files;

/// <summary>
/// Makes a system or a plant of named matrices. A settles the sizes of B and C, and those settle D's.
/// </summary>
internal static class SystemMatrixReader
{
    /// <summary>Reads A, B, C and D. Without A it is the static gain D.</summary>
    public static StateSpace ReadSystem(MatrixSet matrices)
    {
        if (matrices.Find("A") is null && matrices.Find("D") is { } gain)
            return StateSpace.Gain(gain.Values);
        Matrix<double> a = ReadStateMatrix(matrices);
        Matrix<double> b = matrices.Require("B").Shaped(a.RowCount, AnySize, "one for each state");
        Matrix<double> c = matrices.Require("C").Shaped(AnySize, a.RowCount, "one for each state");
        Matrix<double>? d = matrices.Find("D")?.Shaped(c.RowCount, b.ColumnCount, "the rows of C by the columns of B");
        return new StateSpace(a, b, c, d);
    }

    public static Plant ReadPlant(MatrixSet matrices)
    {
        Matrix<double> a = ReadStateMatrix(matrices);
        int n = a.RowCount;
        string states = $"one for each of the {n} states of A";

        // Beside B2 and C2, a B, C or D is the whole partitioned matrix, and is not needed.
        SourceMatrix? b2 = matrices.Find("B2");
        SourceMatrix? c2 = matrices.Find("C2");
        bool isPartitioned = b2 is not null || c2 is not null;
        Matrix<double> b = (b2 ?? matrices.Require("B")).Shaped(n, AnySize, states);
        Matrix<double> c = (c2 ?? matrices.Require("C")).Shaped(AnySize, n, states);
        Matrix<double>? b1 = matrices.Find("B1")?.Shaped(n, AnySize, states);
        Matrix<double>? c1 = matrices.Find("C1")?.Shaped(AnySize, n, states);
        SourceMatrix? writtenD22 = matrices.Find("D22");
        if (!isPartitioned)
            writtenD22 ??= matrices.Find("D");

        Matrix<double>? d11 = ReadFeedthrough("D11", c1, b1, "the rows of C1 by the columns of B1");
        Matrix<double>? d12 = ReadFeedthrough("D12", c1, b, "the rows of C1 by the columns of B");
        Matrix<double>? d21 = ReadFeedthrough("D21", c, b1, "the rows of C by the columns of B1");
        Matrix<double>? d22 = writtenD22?.Shaped(c.RowCount, b.ColumnCount, "the rows of C by the columns of B");
        return new Plant(a, b, c, b1, c1, d11, d12, d21, d22);

        Matrix<double>? ReadFeedthrough(string name, Matrix<double>? outputs, Matrix<double>? inputs, string reason)
        {
            if (outputs is null || inputs is null)
                return null;
            return matrices.Find(name)?.Shaped(outputs.RowCount, inputs.ColumnCount, reason);
        }
    }

    private static Matrix<double> ReadStateMatrix(MatrixSet matrices)
    {
        SourceMatrix a = matrices.Require("A");
        if (a.MayHaveHeader && a.Values.RowCount == a.Values.ColumnCount + 1)
            return a.Values.RemoveRow(0);
        if (a.Values.RowCount != a.Values.ColumnCount)
            throw a.Blame($"is {a.Values.RowCount} by {a.Values.ColumnCount}, but must be square.");
        return a.Values;
    }
}
