namespace Ridgeline.Control.Models;

/// <summary>The program that computes those entries of some matrices that vary. Numbers are stored column after column.</summary>
internal sealed class MatrixProgram
{
    private readonly ScalarMatrix[] _matrices;
    private readonly (int Matrix, int Place)[] _varying;

    public MatrixProgram(ScalarMatrix[] matrices)
    {
        _matrices = matrices;
        _varying = [.. Places().Where(place => !EntryAt(place).IsConstant)];
        Program = new ScalarProgram([.. _varying.Select(EntryAt)]);
    }

    public ScalarProgram Program { get; }

    public int Results => _varying.Length;

    /// <summary>Fills in the constant entries, and gives the others some ordinary value.</summary>
    public void FillConstants(double[][] numbers)
    {
        foreach ((int matrix, int place) in Places())
            numbers[matrix][place] = EntryAt((matrix, place)).Sample;
    }

    public void Scatter(ReadOnlySpan<double> results, double[][] numbers)
    {
        for (int k = 0; k < results.Length; k++)
            numbers[_varying[k].Matrix][_varying[k].Place] = results[k];
    }

    public void Gather(double[][] numbers, Span<double> results)
    {
        for (int k = 0; k < results.Length; k++)
            results[k] = numbers[_varying[k].Matrix][_varying[k].Place];
    }

    private Scalar EntryAt((int Matrix, int Place) entry)
    {
        ScalarMatrix matrix = _matrices[entry.Matrix];
        return matrix[entry.Place % matrix.Rows, entry.Place / matrix.Rows];
    }

    private IEnumerable<(int Matrix, int Place)> Places() =>
        from matrix in Enumerable.Range(0, _matrices.Length)
        from row in Enumerable.Range(0, _matrices[matrix].Rows)
        from column in Enumerable.Range(0, _matrices[matrix].Columns)
        select (matrix, column * _matrices[matrix].Rows + row);
}
