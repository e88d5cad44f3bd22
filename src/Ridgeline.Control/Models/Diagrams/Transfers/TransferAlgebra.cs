namespace Ridgeline.Control.Models;

/// <summary>Builds transfers from others. What has no dynamics is worked out at once. Sizes that do not fit throw an <see cref="ArgumentException"/>.</summary>
internal static class TransferAlgebra
{
    public const int MostPower = 50;

    // Definitions that each use the one before twice would otherwise take for ever to write out.
    private const long MostNodes = 100_000;

    public static Transfer Add(Transfer left, Transfer right)
    {
        if (left.Rows != right.Rows || left.Columns != right.Columns)
        {
            string advice = left.IsScalar || right.IsScalar ? " For an identity matrix, write eye(n)." : "";
            throw new ArgumentException($"this adds a {left.Size} matrix and a {right.Size} one.{advice}");
        }
        if (left is StaticGain first && right is StaticGain second)
            return new StaticGain(first.Matrix + second.Matrix);
        return Limited(new TransferSum([.. TermsOf(left), .. TermsOf(right)]));
    }

    public static Transfer Negate(Transfer transfer) => Multiply(new StaticGain(-1), transfer);

    public static Transfer Multiply(Transfer left, Transfer right)
    {
        if (!left.IsScalar && !right.IsScalar && left.Columns != right.Rows)
            throw new ArgumentException($"this multiplies a {left.Size} matrix by a {right.Size} one.");
        if (left is StaticGain first && right is StaticGain second)
            return new StaticGain(Multiply(first.Matrix, second.Matrix));
        if (left.IsScalar && right.IsScalar)
            return Limited(new Cascade([.. FactorsOf(left), .. FactorsOf(right)]));
        return Limited(new Series(left, right));
    }

    public static Transfer Invert(Transfer transfer)
    {
        if (transfer.Rows != transfer.Columns)
            throw new ArgumentException($"a {transfer.Size} matrix has no inverse.");
        return transfer switch
        {
            StaticGain { IsScalar: true } gain => new StaticGain(Scalar.One / gain.Matrix[0, 0]),
            StaticGain gain => new StaticGain(gain.Matrix.Inverse()),
            Delay delay => new Delay(-delay.Time),
            Reciprocal reciprocal => reciprocal.Inverted,
            Cascade cascade => new Cascade([.. cascade.Factors.Select(Invert)]),
            _ => new Reciprocal(transfer),
        };
    }

    public static Transfer Power(Transfer transfer, int exponent)
    {
        if (transfer.Rows != transfer.Columns)
            throw new ArgumentException($"a {transfer.Size} matrix has no powers.");
        if (exponent == 0)
            return new StaticGain(ScalarMatrix.Identity(transfer.Rows));
        Transfer factor = exponent < 0 ? Invert(transfer) : transfer;
        return Enumerable.Repeat(factor, Math.Abs(exponent)).Aggregate(Multiply);
    }

    /// <summary>The polynomial in s or z with these coefficients, from the highest power down.</summary>
    public static Transfer Polynomial(IReadOnlyList<Scalar> coefficients)
    {
        var variable = new TransferVariable(null);
        IEnumerable<Transfer> terms = coefficients
            .Select((coefficient, k) => (Coefficient: coefficient, Power: coefficients.Count - 1 - k))
            .Where(term => !term.Coefficient.IsZero)
            .Select(term => Multiply(new StaticGain(term.Coefficient), Power(variable, term.Power)));
        return terms.DefaultIfEmpty(new StaticGain(0)).Aggregate(Add);
    }

    /// <summary>The matrix [a, b; c, d] of rows of tiles.</summary>
    public static Transfer Join(IReadOnlyList<IReadOnlyList<Transfer>> rows)
    {
        List<(int Row, int Column, Transfer Tile)> tiles = [];
        int width = rows[0].Sum(tile => tile.Columns);
        int top = 0;
        foreach (IReadOnlyList<Transfer> row in rows)
        {
            int left = 0;
            foreach (Transfer tile in row)
            {
                if (tile.Rows != row[0].Rows)
                    throw new ArgumentException($"this puts a {tile.Size} matrix beside a {row[0].Size} one.");
                tiles.Add((top, left, tile));
                left += tile.Columns;
            }
            if (left != width)
                throw new ArgumentException($"one row of this matrix has {width} columns, and another has {left}.");
            top += row[0].Rows;
        }
        return Assemble(top, width, tiles);
    }

    public static Transfer Diagonal(IReadOnlyList<Transfer> blocks)
    {
        List<(int Row, int Column, Transfer Tile)> tiles = [];
        int top = 0;
        int left = 0;
        foreach (Transfer block in blocks)
        {
            tiles.Add((top, left, block));
            top += block.Rows;
            left += block.Columns;
        }
        return Assemble(top, left, tiles);
    }

    /// <summary>One entry, counted from 0.</summary>
    public static Transfer Entry(Transfer transfer, int row, int column)
    {
        if (row >= transfer.Rows || column >= transfer.Columns)
            throw new ArgumentException($"a {transfer.Size} matrix has no entry [{row + 1}, {column + 1}].");
        var pickRow = new StaticGain(ScalarMatrix.Identity(transfer.Rows).Pick([row], null));
        var pickColumn = new StaticGain(ScalarMatrix.Identity(transfer.Columns).Pick(null, [column]));
        return Multiply(Multiply(pickRow, transfer), pickColumn);
    }

    private static Transfer Assemble(int rows, int columns, List<(int Row, int Column, Transfer Tile)> tiles)
    {
        if (Math.Max(rows, columns) > Network.MostStates)
            throw new ArgumentException(
                $"this is {rows} by {columns}; the limit is {Network.MostStates} rows or columns."
            );
        if (tiles is [var only])
            return only.Tile;
        if (!tiles.TrueForAll(entry => entry.Tile is StaticGain))
            return Limited(new Mosaic(rows, columns, tiles));

        var matrix = new ScalarMatrix(rows, columns);
        foreach ((int top, int left, Transfer tile) in tiles)
        {
            for (int i = 0; i < tile.Rows; i++)
            {
                for (int j = 0; j < tile.Columns; j++)
                    matrix[top + i, left + j] = ((StaticGain)tile).Matrix[i, j];
            }
        }
        return new StaticGain(matrix);
    }

    private static ScalarMatrix Multiply(ScalarMatrix left, ScalarMatrix right)
    {
        if (left is { Rows: 1, Columns: 1 })
            return left[0, 0] * right;
        return right is { Rows: 1, Columns: 1 } ? right[0, 0] * left : left * right;
    }

    private static IReadOnlyList<Transfer> TermsOf(Transfer transfer) => (transfer as TransferSum)?.Terms ?? [transfer];

    private static IReadOnlyList<Transfer> FactorsOf(Transfer transfer) => (transfer as Cascade)?.Factors ?? [transfer];

    private static Transfer Limited(Transfer transfer)
    {
        if (Math.Abs(transfer.Degree) > Network.MostStates)
            throw new ArgumentException($"this has a degree above the limit of {Network.MostStates}.");
        if (transfer.Nodes > MostNodes)
            throw new ArgumentException($"written out, this has more than the limit of {MostNodes} terms.");
        return transfer;
    }
}
