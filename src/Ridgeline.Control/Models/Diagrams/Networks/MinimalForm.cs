namespace Ridgeline.Control.Models;

/// <summary>
/// Takes out the states that no input reaches or no output sees, for all values of the parameters. Such a state is a
/// combination of others, since its row of [B AB A^2 B ...] is. Exact arithmetic finds which, so no tolerance decides
/// what cancels.
/// </summary>
internal static class MinimalForm
{
    /// <summary>Delays that merge may leave further states to take out, and the other way round.</summary>
    public static Block Of(Block block)
    {
        for (int before = int.MaxValue; block.States + block.Ports.Count < before; )
        {
            before = block.Ports.Count > 0 ? block.States + block.Ports.Count : 0;
            block = Reachable(DelayPorts.Merged(block));
            block = Reachable(DelayPorts.Merged(block.Dual())).Dual();
        }
        return block;
    }

    /// <summary>Takes out unreachable states, but none of the first <paramref name="kept"/>.</summary>
    public static Block Reachable(Block block, int kept = 0)
    {
        // An integrator's relation already shows in [A B], which is far better conditioned than the powers.
        for (int before = int.MaxValue; block.States < before; )
        {
            before = block.States;
            block = WithoutDependent(block, kept, new Table(block.A.Beside(block.B)));
        }
        return WithoutDependent(block, kept, new Powers(block));
    }

    private static Block WithoutDependent(Block block, int kept, IColumns columns)
    {
        var basis = new ResidueBasis();
        List<int> independent = [];
        Dictionary<int, int[]> supports = [];
        for (int state = 0; state < block.States; state++)
        {
            if (basis.TryAdd([.. columns.Images.Select(column => column[state])], out int[] support))
                independent.Add(state);
            else if (state >= kept)
                supports[state] = [.. support.Select(place => independent[place])];
        }
        if (supports.Count == 0)
            return block;

        // x = T q, where q holds the states that stay.
        int[] staying = [.. ScalarMatrix.Indices(block.States).Except(supports.Keys)];
        ScalarMatrix t = ScalarMatrix.Identity(block.States).Pick(null, staying);
        foreach ((int state, int[] support) in supports)
        {
            ScalarMatrix relation = FindRelation(state, support, columns);
            for (int k = 0; k < support.Length; k++)
                t[state, Array.IndexOf(staying, support[k])] = relation[k, 0];
        }
        return block.With(block.A.Pick(staying, null) * t, block.B.Pick(staying, null), block.C * t);
    }

    // The coefficients that make one row of the others.
    private static ScalarMatrix FindRelation(int state, int[] support, IColumns columns)
    {
        var basis = new ResidueBasis();
        List<int> chosen = [];
        for (int j = 0; j < columns.Images.Count && (basis.Rank < support.Length || columns.AreAllCheap); j++)
        {
            if (basis.TryAdd([.. support.Select(row => columns.Images[j][row])]) || columns.AreAllCheap)
                chosen.Add(j);
        }
        ScalarMatrix equations = ScalarMatrix.Of(chosen.Count, support.Length, (i, k) =>
            columns[support[k], chosen[i]]
        );
        return equations.SolveFor(ScalarMatrix.Of(chosen.Count, 1, (i, _) => columns[state, chosen[i]]));
    }

    private interface IColumns
    {
        IReadOnlyList<Residue[]> Images { get; }

        /// <summary>Whether every entry is at hand, so that an elimination may choose its pivots among all.</summary>
        bool AreAllCheap { get; }

        Scalar this[int row, int column] { get; }
    }

    private sealed class Table(ScalarMatrix matrix) : IColumns
    {
        public IReadOnlyList<Residue[]> Images { get; } =
        [.. ScalarMatrix.Indices(matrix.Columns).Select(matrix.Transpose().ImagesOfRow)];

        public bool AreAllCheap => true;

        public Scalar this[int row, int column] => matrix[row, column];
    }

    /// <summary>The independent columns of [B AB A^2 B ...]. Their expressions are made only when they are needed.</summary>
    private sealed class Powers : IColumns
    {
        private readonly List<Residue[]> _images = [];
        private readonly List<Lazy<ScalarMatrix>> _columns = [];

        public Powers(Block block)
        {
            Residue[][] rows = [.. ScalarMatrix.Indices(block.States).Select(block.A.ImagesOfRow)];
            var basis = new ResidueBasis();
            Queue<(Residue[] Image, Lazy<ScalarMatrix> Column)> pending = [];
            foreach (ScalarMatrix column in ScalarMatrix.Indices(block.B.Columns).Select(j => block.B.Pick(null, [j])))
                pending.Enqueue((column.Transpose().ImagesOfRow(0), new Lazy<ScalarMatrix>(column)));

            while (basis.Rank < block.States && pending.TryDequeue(out var next))
            {
                (Residue[] image, Lazy<ScalarMatrix> column) = next;
                if (!basis.TryAdd(image))
                    continue;
                _images.Add(image);
                _columns.Add(column);
                Residue[] product = Array.ConvertAll(rows, row => Residue.Dot(row, image));
                pending.Enqueue((product, new Lazy<ScalarMatrix>(() => block.A * column.Value)));
            }
        }

        public IReadOnlyList<Residue[]> Images => _images;

        public bool AreAllCheap => false;

        public Scalar this[int row, int column] => _columns[column].Value[row, 0];
    }
}
