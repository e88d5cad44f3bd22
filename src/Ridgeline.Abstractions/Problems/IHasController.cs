namespace Ridgeline;

/// <summary>A problem whose answer is a controller, which can be written as source code.</summary>
internal interface IHasController
{
    /// <exception cref="ArgumentException">The request does not fit the problem, or the loop would not be stable.</exception>
    ExportedController Export(double[] x, ExportRequest request);
}

internal enum ExportLanguage
{
    C,
    Matlab,
    Python,
}

/// <summary>What to write of a controller.</summary>
/// <param name="FileName">The name of the files without their extension, from which the identifiers are made.</param>
/// <param name="Language">The language.</param>
internal sealed record ExportRequest(string FileName, ExportLanguage Language)
{
    /// <summary>In a diagram, the signals that the controller reads.</summary>
    public IReadOnlyList<string> From { get; init; } = [];

    /// <summary>In a diagram, the signals that it sets.</summary>
    public IReadOnlyList<string> To { get; init; } = [];

    public double? SampleTime { get; init; }

    /// <summary>Whether to sample by a zero-order hold, and not by Tustin's rule.</summary>
    public bool UsesHold { get; init; }

    /// <summary>The frequency at which Tustin's rule is to be exact.</summary>
    public double? Prewarp { get; init; }

    public bool IsFloat { get; init; }

    /// <summary>The outputs' lower limits: none, one for all, or one for each.</summary>
    public IReadOnlyList<double> Lower { get; init; } = [];

    public IReadOnlyList<double> Upper { get; init; } = [];
}

/// <param name="Files">The text of each file, by its extension.</param>
/// <param name="Notes">Sentences for the user.</param>
/// <param name="Margins">A table of the loop's margins before and after, with its headings first.</param>
internal sealed record ExportedController(
    IReadOnlyDictionary<string, string> Files,
    IReadOnlyList<string> Notes,
    IReadOnlyList<string[]> Margins
);
