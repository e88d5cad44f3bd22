using System.Text.Json.Nodes;

namespace Ridgeline;

/// <summary>A problem that can say what a point means in its own terms.</summary>
public interface IDescribedProblem
{
    /// <summary>Measures each named part of the objective and constraints at <paramref name="x"/>.</summary>
    IReadOnlyList<TermValue> MeasureTerms(ReadOnlySpan<double> x);

    /// <summary>What a result should add to the bare point.</summary>
    /// <param name="x">The point.</param>
    /// <param name="isAnswer">Set for the answer of a solve, which deserves slow checks and a diagnosis of failure.</param>
    PointDetails Describe(ReadOnlySpan<double> x, bool isAnswer);
}

/// <summary>The value of one part of the objective, or of one bounded quantity.</summary>
/// <param name="Name">What was measured.</param>
/// <param name="Value">Its value; infinite outside its domain.</param>
public sealed record TermValue(string Name, double Value)
{
    /// <summary>Its upper bound, if it has one. A term with no bound is a part of the objective.</summary>
    public double? AtMost { get; init; }

    /// <summary>Its lower bound, if it has one.</summary>
    public double? AtLeast { get; init; }

    /// <summary>For the worst of several cases, that case's name.</summary>
    public string? Case { get; init; }

    /// <summary>The uncertain numbers at which the value is at its worst, by name.</summary>
    public IReadOnlyDictionary<string, double>? WorstCase { get; init; }

    /// <summary>The uncertain name that helps most when it alone returns from there to its nominal value.</summary>
    public string? MattersMost { get; init; }

    /// <summary>A value that the term passes for no uncertain values, if one was proved.</summary>
    public double? ProvedBound { get; init; }

    /// <summary>For a value that is itself an upper bound, a value that some uncertainty is known to reach.</summary>
    public double? LowerBound { get; init; }
}

/// <summary>Plain data about a point.</summary>
public sealed record PointDetails
{
    /// <summary>Keys added to the JSON result. The result's own keys cannot be replaced.</summary>
    public JsonObject Data { get; init; } = [];

    /// <summary>Sentences for the reader: findings and warnings.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Those of the notes that say why the point should not be trusted.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The point as lines of text, shown in place of the bare variables.</summary>
    public IReadOnlyList<string> Display { get; init; } = [];
}
