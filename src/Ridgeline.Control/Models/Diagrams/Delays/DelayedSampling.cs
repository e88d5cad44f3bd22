namespace Ridgeline.Control.Models;

/// <summary>
/// Samples a block with delays behind a zero-order hold. The block is a sum over the paths through its delays, each a
/// rational part with one delay. During a sample, such a part is driven first by one earlier input and then by the next
/// (Åström and Wittenmark, 1997, section 2.3), which is exact for any delay.
/// </summary>
/// <param name="block">The block, whose ports are all delays.</param>
/// <param name="sampleTime">The time of one sample.</param>
internal sealed class DelayedSampling(Block block, double sampleTime)
{
    private const int MostPaths = 400;

    private readonly bool[,] _feeds = DelayPorts.Feeds(block);
    private readonly List<Transfer> _terms = [];

    /// <exception cref="ArgumentException">A delay lies inside a loop of the block, or has no bound.</exception>
    public Block Hold()
    {
        if (DelayPorts.OnLoops(block).Ports.Count > 0)
            throw new ArgumentException(
                "zoh cannot sample a delay that lies inside a loop of its argument, since that has no finite order."
            );
        for (int input = 0; input < block.Inputs; input++)
            Follow(input, input, new StaticGain(1), Scalar.Zero);
        Transfer none = new StaticGain(new ScalarMatrix(block.Outputs, block.Inputs));
        return MinimalForm.Of(_terms.Aggregate(none, TransferAlgebra.Add).Realize(TimeDomain.Discrete));
    }

    private void Follow(int input, int column, Transfer before, Scalar delay)
    {
        int[] outputs = ScalarMatrix.Indices(block.Outputs);
        if (outputs.Any(output => _feeds[column, output]))
        {
            if (_terms.Count == MostPaths)
                throw new ArgumentException($"this has more than the limit of {MostPaths} paths through its delays.");
            Block path = MinimalForm.Of(
                TransferAlgebra.Multiply(Part(outputs, column), before).Realize(TimeDomain.Continuous)
            );
            _terms.Add(new Mosaic(block.Outputs, block.Inputs, [(0, input, Sample(path, delay))]));
        }
        foreach (
            int port in ScalarMatrix.Indices(block.Ports.Count).Where(port => _feeds[column, block.Outputs + port])
        )
        {
            Transfer further = TransferAlgebra.Multiply(Part([block.Outputs + port], column), before);
            Follow(input, block.Inputs + port, further, delay + DelayPorts.TimeOf(block, port));
        }
    }

    private BlockTransfer Part(int[] rows, int column)
    {
        ScalarMatrix[] polynomial = [.. block.Polynomial.Select(matrix => matrix.Pick(rows, [column]))];
        return new(
            MinimalForm.Of(new Block(block.A, block.B.Pick(null, [column]), block.C.Pick(rows, null), polynomial, []))
        );
    }

    private Transfer Sample(Block path, Scalar delay)
    {
        Block held = Sampling.Hold(path, sampleTime);
        if (Delay.WholeSamples(delay, sampleTime) is { } whole)
            return TransferAlgebra.Multiply(new BlockTransfer(held), Delay.OfSamples(whole));
        (double least, double most) = ScalarProgram.RangeOf(delay);
        if (!(most / sampleTime < Network.MostStates))
            throw new ArgumentException(
                $"a delay inside zoh may be at most {Network.MostStates} samples, so one that is tuned needs an \"upper\" bound, "
                    + "and one that is uncertain cannot be grown by mu or the robust-stability-margin."
            );
        int first = (int)Math.Floor(Math.Max(0, least) / sampleTime);
        int last = Math.Max(first + 1, (int)Math.Ceiling(most / sampleTime));
        if (last > first + 1 && !path.D.IsZero)
            throw new ArgumentException(
                "a delay that varies by more than a sample needs a lag behind it, inside the same zoh."
            );

        // Column j is for the input of first + j samples ago. Each takes over from the one before it.
        int count = last - first + 1;
        var drives = new ScalarMatrix(path.States, 0);
        ScalarMatrix newer = new(path.States, 1);
        for (int age = first; age <= last; age++)
        {
            ScalarMatrix sinceArrival =
                age == last ? held.B : DriveAfter(path, delay - age * (Scalar)sampleTime, count > 2);
            drives = drives.Beside(sinceArrival - newer);
            newer = sinceArrival;
        }
        ScalarMatrix feedthrough = new ScalarMatrix(path.D.Rows, count - 1).Beside(path.D);
        var sampled = new BlockTransfer(new Block(held.A, drives, held.C, [feedthrough], []));
        Transfer ages = TransferAlgebra.Join([
            .. Enumerable.Range(0, count).Select(age => new[] { Delay.OfSamples(age) }),
        ]);
        return TransferAlgebra.Multiply(sampled, TransferAlgebra.Multiply(ages, Delay.OfSamples(first)));
    }

    // What an input adds to the state by the end of a sample, if it arrives some time after the sample's start.
    private ScalarMatrix DriveAfter(Block path, Scalar arrival, bool mayLieOutside)
    {
        if (mayLieOutside)
        {
            arrival = Scalar.Apply(ScalarOperation.Functions["max"], arrival, 0);
            arrival = Scalar.Apply(ScalarOperation.Functions["min"], arrival, sampleTime);
        }
        return Sampling.IntegralOfExponential(path.A, sampleTime - arrival, sampleTime) * path.B;
    }
}
