using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Models;

/// <summary>Exact changes to the delays of a block.</summary>
internal static class DelayPorts
{
    // A port's rate may be needed as often as the loop differentiates in series.
    private const int MostRates = 8;

    public static bool AreAllDelays(Block block) => block.Ports.Count > 0 && block.Ports.All(port => port is DelayPort);

    /// <summary>Takes out each scalar port that is sent a combination of what others of the same delay or name are sent.</summary>
    public static Block Merged(Block block)
    {
        if (block.Ports.Count == 0 || block.Ports.Any(port => port is not { Inputs: 1, Outputs: 1 }))
            return block;
        ScalarMatrix sent = block.Polynomial.Aggregate(block.C, (left, right) => left.Beside(right));
        ScalarMatrix shares = ScalarMatrix.Identity(block.D.Columns);
        List<int> kept = [];
        foreach (
            IGrouping<object, int> group in ScalarMatrix
                .Indices(block.Ports.Count)
                .GroupBy(port => IdentityOf(block.Ports[port]))
        )
        {
            var basis = new ResidueBasis();
            List<int> independent = [];
            foreach (int port in group)
            {
                if (basis.TryAdd(sent.ImagesOfRow(block.Outputs + port), out int[] support))
                    independent.Add(port);
                else
                    Express(port, [.. support.Select(place => independent[place])]);
            }
            kept.AddRange(independent);
        }
        kept.Sort();
        return kept.Count == block.Ports.Count ? block : Keeping(WithInputsMixed(block, shares), kept);

        void Express(int port, int[] others)
        {
            ScalarMatrix ofOthers = sent.Pick([.. others.Select(other => block.Outputs + other)], null).Transpose();
            ScalarMatrix relation = ofOthers.SolveFor(sent.Pick([block.Outputs + port], null).Transpose());
            for (int k = 0; k < others.Length; k++)
                shares[block.Inputs + port, block.Inputs + others[k]] = relation[k, 0];
        }
    }

    /// <summary>
    /// The same system with no rate of a port's signal in it, and so with the fewest rates of its inputs. The rate of what
    /// returns from a port is what a second port returns when it is sent the rate.
    /// </summary>
    /// <exception cref="ArgumentException">That never ends: the system is advanced.</exception>
    public static Block Regular(Block block)
    {
        if (!block.Delays.Any())
            return block;
        if (!AreAllDelays(block))
        {
            Block sorted = block.WithDelaysLast();
            Port[] others = [.. sorted.Ports.Where(port => port is not DelayPort)];
            Block regular = Regular(sorted.WithPorts([.. sorted.Ports.Skip(others.Length)]));
            return regular.WithPorts([.. others, .. regular.Ports]);
        }
        block = WithoutRatesOfReturns(block);
        block = WithoutRatesOfReturns(block.Dual()).Dual();
        block = WithLaggedPortsShared(block);
        block = Merged(Merged(block).Dual()).Dual();
        if (block.Ports.Count > DelayedShape.MostPorts)
            throw new ArgumentException(
                $"this delays {block.Ports.Count} signals; the limit is {DelayedShape.MostPorts}."
            );
        return block;
    }

    /// <summary>The block with all its delays as those of one equation.</summary>
    public static Block Owned(Block block, int owner) =>
        block.WithPorts([.. block.Ports.Select(port => port is DelayPort delay ? delay with { Owner = owner } : port)]);

    /// <summary>The block with only those ports that lie on a loop, which are all that its poles depend on.</summary>
    public static Block OnLoops(Block block)
    {
        if (!AreAllDelays(block))
            return block;
        bool[,] feeds = Feeds(block);
        int[] ports = ScalarMatrix.Indices(block.Ports.Count);
        foreach (int via in ports)
        {
            foreach (int from in ports.Where(from => feeds[block.Inputs + from, block.Outputs + via]))
            {
                foreach (int to in ports)
                    feeds[block.Inputs + from, block.Outputs + to] |= feeds[block.Inputs + via, block.Outputs + to];
            }
        }
        return Keeping(block, [.. ports.Where(port => feeds[block.Inputs + port, block.Outputs + port])]);
    }

    /// <summary>Whether the transfer from each column of the block to each row is other than zero, with the ports cut.</summary>
    public static bool[,] Feeds(Block block)
    {
        bool[,] feeds = new bool[block.D.Columns, block.D.Rows];
        Residue[][] rates = [.. ScalarMatrix.Indices(block.States).Select(block.A.ImagesOfRow)];
        Residue[][] readings = [.. ScalarMatrix.Indices(block.D.Rows).Select(block.C.ImagesOfRow)];
        for (int column = 0; column < block.D.Columns; column++)
        {
            for (int row = 0; row < block.D.Rows; row++)
                feeds[column, row] = block.Polynomial.Any(coefficient => !coefficient[row, column].IsZero);
            var reached = new ResidueBasis();
            Residue[] state = block.B.Pick(null, [column]).Transpose().ImagesOfRow(0);
            while (reached.TryAdd(state))
            {
                for (int row = 0; row < block.D.Rows; row++)
                    feeds[column, row] |= !Residue.Dot(readings[row], state).IsZero;
                state = Array.ConvertAll(rates, rate => Residue.Dot(rate, state));
            }
        }
        return feeds;
    }

    /// <summary>The block with a transfer in place of each delay. Its other ports stay.</summary>
    public static Block Replaced(Block block, TimeDomain time, Func<Scalar, Transfer> replace)
    {
        if (!block.Ports.Any(port => port is DelayPort))
            return block;
        var network = new Network(time);
        LinearForm[] inputs = network.AddInputs(block.Inputs);
        LinearForm[] returning = network.AddUnknowns(block.D.Columns - block.Inputs);
        LinearForm[] outputs = block.WithPortsCut().Connect(network, [.. inputs, .. returning]);
        int sent = block.Outputs;
        int returned = 0;
        foreach (Port port in block.Ports)
        {
            Transfer transfer = port is DelayPort delay ? replace(delay.Time) : new PortTransfer(port);
            LinearForm[] own = returning[returned..(returned + port.Outputs)];
            network.Equate(own, transfer.Connect(network, outputs[sent..(sent + port.Inputs)]), own);
            sent += port.Inputs;
            returned += port.Outputs;
        }
        return network.Reduce(outputs[..block.Outputs]);
    }

    /// <summary>The block with each delay replaced by (1 - x/3) / (1 + 2x/3 + x^2/6), which matches it to third order.</summary>
    public static Block Approximated(Block block) => Replaced(block, TimeDomain.Continuous, Pade);

    public static Scalar TimeOf(Block block, int port) => ((DelayPort)block.Ports[port]).Time;

    // Behind a lag it does not matter whose a delay is. Such a port joins any of its length, since kept apart it would
    // loosen the bound on the gain beside a chain, and make each count of roots far longer.
    private static Block WithLaggedPortsShared(Block block)
    {
        DelayPort[] ports = [.. block.Ports.Cast<DelayPort>()];
        List<int> direct = PortsWithNoLag(block);
        return block.WithPorts([
            .. ports.Select((port, k) => direct.Contains(k) ? port : port with { Owner = OwnerOf(port.Time) }),
        ]);

        int OwnerOf(Scalar time) =>
            direct.Select(k => ports[k]).FirstOrDefault(port => port.Time.Image.Equals(time.Image))?.Owner ?? 0;
    }

    // The ports whose phases matter at infinite frequency: on a loop, or on a way from an input to an output.
    private static List<int> PortsWithNoLag(Block block)
    {
        List<int> ports = [.. ScalarMatrix.Indices(block.Ports.Count)];
        for (int before = int.MaxValue; ports.Count < before; )
        {
            before = ports.Count;
            int[] columns = [.. ScalarMatrix.Indices(block.Inputs), .. ports.Select(port => block.Inputs + port)];
            int[] rows = [.. ScalarMatrix.Indices(block.Outputs), .. ports.Select(port => block.Outputs + port)];
            ports.RemoveAll(port =>
                block.D.Pick([block.Outputs + port], columns).IsZero || block.D.Pick(rows, [block.Inputs + port]).IsZero
            );
        }
        return ports;
    }

    private static object IdentityOf(Port port) => port is DelayPort delay ? delay.Identity : port;

    private static Transfer Pade(Scalar time) =>
        TransferAlgebra.Multiply(
            TransferAlgebra.Polynomial([-time / 3, 1]),
            TransferAlgebra.Invert(TransferAlgebra.Polynomial([time * time / 6, 2 * time / 3, 1]))
        );

    private static Block WithInputsMixed(Block block, ScalarMatrix shares) =>
        new(block.A, block.B * shares, block.C, [.. block.Polynomial.Select(matrix => matrix * shares)], block.Ports);

    private static Block Keeping(Block block, IReadOnlyList<int> ports)
    {
        int[] rows = [.. ScalarMatrix.Indices(block.Outputs), .. ports.Select(port => block.Outputs + port)];
        int[] columns = [.. ScalarMatrix.Indices(block.Inputs), .. ports.Select(port => block.Inputs + port)];
        return new Block(
            block.A,
            block.B.Pick(null, columns),
            block.C.Pick(rows, null),
            [.. block.Polynomial.Select(matrix => matrix.Pick(rows, columns))],
            [.. ports.Select(port => block.Ports[port])]
        );
    }

    private static Block WithoutRatesOfReturns(Block block)
    {
        // For each port, the one that returns its rate, and how many rates have been taken to reach it.
        Dictionary<int, int> rateOf = [];
        List<int> depths = [.. new int[block.Ports.Count]];
        while (FindPortWithRate(block) is { } port)
        {
            if (!rateOf.TryGetValue(port, out int rate))
            {
                if (depths[port] == MostRates)
                    throw Advanced();
                rate = block.Ports.Count;
                rateOf[port] = rate;
                depths.Add(depths[port] + 1);
                block = WithPortForRate(block, port);
            }
            block = WithRateMoved(block, block.Inputs + port, block.Inputs + rate);
        }
        return block;
    }

    private static ArgumentException Advanced() =>
        new(
            "the loop is advanced: a signal depends on its own delayed derivative, so it has roots ever further to the right "
                + "and can never be stable. Filter the derivative, as in kd*s/(tf*s + 1), or add the plant's lag."
        );

    private static int? FindPortWithRate(Block block) =>
        ScalarMatrix
            .Indices(block.Ports.Count)
            .Where(port => block.Polynomial.Skip(1).Any(matrix => !matrix.Pick(null, [block.Inputs + port]).IsZero))
            .Cast<int?>()
            .FirstOrDefault();

    // The rate of Cx + D u is C (Ax + Bu) + D rate(u).
    private static Block WithPortForRate(Block block, int port)
    {
        int[] row = [block.Outputs + port];
        ScalarMatrix reading = block.C.Pick(row, null);
        IEnumerable<ScalarMatrix> feeds = block
            .Polynomial.Select(matrix => matrix.Pick(row, null))
            .Prepend(reading * block.B);
        IEnumerable<ScalarMatrix> old = block.Polynomial.Append(new ScalarMatrix(block.D.Rows, block.D.Columns));
        return new Block(
            block.A,
            block.B.Beside(new(block.States, 1)),
            block.C.Above(reading * block.A),
            [.. old.Zip(feeds, (upper, lower) => upper.Above(lower).Beside(new(upper.Rows + 1, 1)))],
            [.. block.Ports, block.Ports[port]]
        );
    }

    private static Block WithRateMoved(Block block, int column, int ofRate)
    {
        ScalarMatrix[] moved = [.. block.Polynomial.Select(matrix => matrix.Pick(null, null))];
        for (int order = 1; order < moved.Length; order++)
        {
            for (int row = 0; row < block.D.Rows; row++)
            {
                moved[order - 1][row, ofRate] += moved[order][row, column];
                moved[order][row, column] = Scalar.Zero;
            }
        }
        return new Block(block.A, block.B, block.C, moved, block.Ports);
    }
}
