using System.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>What a response may do at one frequency, whatever the phases of its delays.</summary>
/// <param name="Score">A bound on the reader's score.</param>
/// <param name="Side">
/// For a reader that looks for crossings of a line: how far the response keeps from that line, with the sign of its
/// side. It is zero if the response may touch the line.
/// </param>
internal readonly record struct Promise(double Score, double Side = 0);

/// <summary>
/// A measure that searches the ripple of a delayed response. The ripple goes on for ever, so it is resolved only where
/// its envelope may score above what the reader has already found.
/// </summary>
internal interface IRippleReader
{
    /// <summary>A score no higher than this is of no interest.</summary>
    double Level { get; }

    /// <summary>The score of a transfer matrix, given column after column.</summary>
    double Score(Span<Complex> response, double frequency);

    /// <summary>What holds for all matrices whose entries lie in some disks. Both spans may be overwritten.</summary>
    Promise Bound(Span<Complex> centres, Span<Complex> radii, double frequency);

    /// <summary>Reads a stretch that these frequencies resolve. The first and the last only give their neighbours context.</summary>
    void Read(ReadOnlySpan<double> frequencies);

    /// <summary>
    /// Reads a frequency so high that the least change of the delays can give them any phases. The curve is frozen at the
    /// worst ones. Returns whether the reader needs those phases again.
    /// </summary>
    bool ReadFrozen(double frequency);
}
