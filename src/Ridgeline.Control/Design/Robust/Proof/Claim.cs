using Ridgeline.Control.Measures;

namespace Ridgeline.Control.Design;

/// <summary>
/// What is to hold for all values in a box: that no pole lies on a vertical line, within a band of frequencies, and
/// perhaps that a gain there is at most a level. Poles move continuously, so one stable point then makes all stable.
/// </summary>
internal sealed record Claim
{
    /// <summary>The real part of s, or of log z.</summary>
    public double Line { get; init; }

    public Band Band { get; init; } = Band.All;

    /// <summary>The blocks of the response; null if nothing is claimed of a gain.</summary>
    public BlockStructure? Structure { get; init; }

    /// <summary>The level of the goal's own rows.</summary>
    public double Level { get; init; } = 1;

    /// <summary>The level of the rows that go to blocks of dynamics, which is one over the gain that those may have.</summary>
    public double LevelOfDynamics { get; init; } = 1;
}

/// <summary>How a proof ended.</summary>
/// <param name="IsProved">Whether the claim holds.</param>
/// <param name="Seconds">The work that it took, as reckoned from sizes and not timed.</param>
/// <param name="Counterexample">Uncertain values at which it fails or all but fails, if any were found.</param>
internal sealed record Verdict(bool IsProved, double Seconds, double[]? Counterexample = null);
