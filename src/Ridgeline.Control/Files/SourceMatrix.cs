using System.ComponentModel;
using System.Globalization;
using MathNet.Numerics.LinearAlgebra;

namespace Ridgeline.Control.Files;

/// <summary>A matrix from a user's file, before the sizes of the others have settled its shape.</summary>
/// <param name="Values">The entries; a flat list is held as one row.</param>
/// <param name="IsFlat">Whether it was a flat list, which may be a row or a column.</param>
/// <param name="Blame">Makes an error from the rest of a sentence about this matrix.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record SourceMatrix(Matrix<double> Values, bool IsFlat, Func<string, InputException> Blame)
{
    /// <summary>Whether its first row is 0, 1, 2 and so on in a table of text, as pandas writes a header.</summary>
    internal bool MayHaveHeader { get; init; }

    /// <summary>Reads a matrix that stands in a JSON file as a list of rows, or as the name of a CSV file.</summary>
    public static SourceMatrix Read(InputNode node)
    {
        if (FileNamedBy(node) is { } file)
            return StoredMatrices.ReadOne(file.AsPath(), node.Key);

        double[][] rows = node.AsRows();
        int columns = rows.Length == 0 ? 0 : rows[0].Length;
        if (Math.Max(rows.Length, columns) > StoredArray.MaxSide)
            throw Blame($"is {rows.Length} by {columns}; the limit is {StoredArray.MaxSide} rows or columns.");
        Matrix<double> values = Matrix<double>.Build.Dense(rows.Length, columns, (i, j) => rows[i][j]);
        return new SourceMatrix(values, IsFlat: !node.Items.Any(item => item.IsList), Blame);

        InputException Blame(string cause) => node.Error("this " + cause);
    }

    /// <summary>
    /// The matrix with the given size, where -1 is any size. A flat list turns as needed, and a lone 0 fills any size.
    /// </summary>
    /// <param name="rows">The rows that it must have.</param>
    /// <param name="columns">The columns that it must have.</param>
    /// <param name="reason">Why, for the message.</param>
    public Matrix<double> Shaped(int rows, int columns, string reason)
    {
        if (Fits(Values.RowCount, Values.ColumnCount))
            return Values;
        if (IsFlat && Fits(Values.ColumnCount, Values.RowCount))
            return Matrix<double>.Build.Dense(Values.ColumnCount, 1, (i, _) => Values[0, i]);
        if (MayHaveHeader && Fits(Values.RowCount - 1, Values.ColumnCount))
            return Values.RemoveRow(0);
        bool isLoneZero = Values is { RowCount: 1, ColumnCount: 1 } && Values[0, 0] == 0;
        if (isLoneZero && rows >= 0 && columns >= 0)
            return Matrix<double>.Build.Dense(rows, columns);
        throw Blame($"is {Values.RowCount} by {Values.ColumnCount}, but must {Wanted(rows, columns)}: {reason}.");

        bool Fits(int r, int c) => (rows < 0 || r == rows) && (columns < 0 || c == columns);
    }

    private static InputNode? FileNamedBy(InputNode node)
    {
        if (node.IsObject)
            return node.AllowKeys("file").Required("file");
        if (!node.IsText)
            return null;

        // A number in quotes, such as "1e3", is a slip and no file's name.
        string text = node.AsText();
        bool isNumber = double.TryParse(text, CultureInfo.InvariantCulture, out _);
        if (isNumber || !text.Any(char.IsLetter))
            return null;
        return node;
    }

    private static string Wanted(int rows, int columns)
    {
        if (rows < 0)
            return $"have {columns} columns";
        if (columns < 0)
            return $"have {rows} rows";
        return $"be {rows} by {columns}";
    }
}
