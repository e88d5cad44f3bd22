using Ridgeline.Numerics;

namespace Ridgeline.Control.Models;

/// <summary>One term of a change of a system's matrix: a column times the change of one slot times a row.</summary>
internal sealed record RankOneChange(int Slot, double[] Column, double[] Row);

/// <summary>
/// A channel over a box of its uncertain numbers, at one design. Its matrix [w; x'; y] = W [v; x; u] has the ports first.
/// Entries that are multiples of one expression change together, as terms of rank one. A bound that is built on those
/// terms keeps whatever cancels among the entries, such as a controller's large gains.
/// </summary>
internal sealed class VaryingSystem
{
    // What elimination leaves of an entry is rounding if it is below this share of the entry.
    private const double Cancelled = 1e-13;

    private readonly (int Place, int Slot)[] _varyingEntries;

    /// <param name="channel">The channel, which is proper.</param>
    /// <param name="parameters">The values of all parameters.</param>
    /// <param name="varying">Those that vary, all of which the channel depends on.</param>
    public VaryingSystem(Channel channel, double[] parameters, int[] varying)
    {
        Block block = channel.Block;
        ScalarMatrix whole = DelayedBlockProgram.Join(block);
        Scalar[] entries = [.. whole.Transpose().Entries];
        Ports = block.Ports.Count;
        Order = Ports + block.States;
        Enclosure = new Enclosure(new ScalarProgram([.. entries, .. block.Delays]), parameters, varying);
        DelaySlots = [.. block.Delays.Select((_, port) => Enclosure.SlotOfResult(entries.Length + port))];
        Whole = new RealMatrix(whole.Rows, whole.Columns);
        (int Place, int Slot)[] all = [.. entries.Select((_, place) => (place, Enclosure.SlotOfResult(place)))];
        foreach ((int place, int slot) in all)
            Whole.Values[place] = Enclosure.Centre(slot);
        _varyingEntries = [.. all.Where(entry => Enclosure.Dependence(entry.Slot) != 0)];
        Changes = [.. _varyingEntries.GroupBy(entry => Enclosure.ImageOf(entry.Slot).Base).SelectMany(Factor)];
    }

    public int Ports { get; }

    /// <summary>The number of ports and states together.</summary>
    public int Order { get; }

    public int Inputs => Whole.Columns - Order;

    public int Outputs => Whole.Rows - Order;

    /// <summary>W at the centre of the box last given. In discrete time a state's row gives its change, not its next value.</summary>
    public RealMatrix Whole { get; }

    public Enclosure Enclosure { get; }

    public IReadOnlyList<RankOneChange> Changes { get; }

    /// <summary>The slot of each port's delay.</summary>
    public int[] DelaySlots { get; }

    /// <inheritdoc cref="Models.Enclosure.Enclose"/>
    public int Enclose(ReadOnlySpan<double> centres, ReadOnlySpan<double> radii)
    {
        int culprits = Enclosure.Enclose(centres, radii);
        foreach ((int place, int slot) in _varyingEntries)
            Whole.Values[place] = Enclosure.Centre(slot);
        return culprits;
    }

    // Gaussian elimination with full pivoting takes off one term after another.
    private IEnumerable<RankOneChange> Factor(IGrouping<int, (int Place, int Slot)> entries)
    {
        var rest = new RealMatrix(Whole.Rows, Whole.Columns);
        foreach ((int place, int slot) in entries)
            rest.Values[place] = Enclosure.ImageOf(slot).Factor;
        while (Kernels.MaxAbs(rest.Values) is > 0 and var largest)
        {
            (int pivotColumn, int pivotRow) = Math.DivRem(
                Array.FindIndex(rest.Values, entry => Math.Abs(entry) == largest),
                rest.Rows
            );
            double pivot = rest[pivotRow, pivotColumn];
            double[] column = [.. rest.Column(pivotColumn)];
            double[] row = [.. Enumerable.Range(0, rest.Columns).Select(j => rest[pivotRow, j] / pivot)];
            for (int j = 0; j < rest.Columns; j++)
            {
                for (int i = 0; i < rest.Rows; i++)
                {
                    double left = rest[i, j] - column[i] * row[j];
                    rest[i, j] = Math.Abs(left) <= Cancelled * Math.Abs(rest[i, j]) ? 0 : left;
                }
            }
            yield return new RankOneChange(entries.Key, column, row);
        }
    }
}
