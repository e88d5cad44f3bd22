using System.Globalization;
using MathNet.Numerics.LinearAlgebra;

namespace Ridgeline.Control.Design;

/// <summary>All that goes into a controller's source code. Names hold only ASCII letters, digits and underscores.</summary>
/// <param name="FileName">The name of the files, without their extension.</param>
/// <param name="Loop">The loop, for its signals' names.</param>
/// <param name="Form">The matrices. In continuous time Delta is A.</param>
/// <param name="Time">The time domain.</param>
/// <param name="SampleTime">The sample time, if one is known.</param>
internal sealed record ControllerSource(
    string FileName,
    ControlLoop Loop,
    DeltaForm Form,
    TimeDomain Time,
    double? SampleTime
)
{
    private const int LongestName = 40;

    public double[]? Lower { get; init; }

    public double[]? Upper { get; init; }

    /// <summary>The anti-windup gain, if there are limits and states.</summary>
    public Matrix<double>? Tracking { get; init; }

    public bool HasLimits => Lower is not null || Upper is not null;

    public string Name => Identifier(FileName);

    public string[] Inputs => Distinct(Loop.Inputs);

    public string[] Outputs => Distinct(Loop.Outputs);

    /// <summary>One sentence that says what it computes.</summary>
    public string Purpose =>
        $"The controller from {string.Join(", ", Inputs)} to {string.Join(", ", Outputs)}. Its sign is included: apply the outputs as they are.";

    public static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    private static string Identifier(string name)
    {
        string plain = string.Concat(
                name.Take(LongestName).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_')
            )
            .Trim('_');
        return plain.Length > 0 && char.IsAsciiLetter(plain[0]) ? plain : "c" + plain;
    }

    private static string[] Distinct(string[] names)
    {
        string[] plain = Array.ConvertAll(names, Identifier);
        return plain.Distinct().Count() == plain.Length ? plain : [.. plain.Select((name, k) => $"{name}_{k + 1}")];
    }
}
