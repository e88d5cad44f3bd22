using Ridgeline.Numerics;

namespace Ridgeline.Control.Models;

/// <summary>A real number that is known only within a range.</summary>
internal sealed record UncertainNumber(string Name, double Least, double Nominal, double Most)
{
    /// <summary>The block of dynamics of which it picks a sample; null for a number that the user stated.</summary>
    public string? Owner { get; init; }

    public double Width => Most - Least;

    /// <summary>The same number with its range grown about its nominal value.</summary>
    public UncertainNumber Scaled(double factor) =>
        this with
        {
            Least = Nominal + factor * (Least - Nominal),
            Most = Nominal + factor * (Most - Nominal),
        };
}

/// <summary>The uncertain numbers of a model. In its expressions they are the parameters that follow the design's variables.</summary>
/// <param name="first">The number of the design's variables.</param>
/// <param name="numbers">The numbers.</param>
internal sealed class UncertainBox(int first, IReadOnlyList<UncertainNumber> numbers)
{
    public int First => first;

    public IReadOnlyList<UncertainNumber> Numbers => numbers;

    public double[] Nominal { get; } = [.. numbers.Select(number => number.Nominal)];

    /// <summary>Whether some goal looks beyond the ranges, so that no block may be built for those alone.</summary>
    public bool MayGrow { get; init; }

    public Scalar AsParameter(int index) =>
        MayGrow
            ? Scalar.Parameter(first + index, double.NegativeInfinity, double.PositiveInfinity)
            : Scalar.Parameter(first + index, numbers[index].Least, numbers[index].Most);

    /// <summary>The map to all parameters that holds the uncertain ones at some values.</summary>
    public static AffineMap Pin(AffineMap toVariables, double[] values) =>
        values.Length == 0
            ? toVariables
            : new(toVariables.Inputs, [.. toVariables.Offset, .. values], [.. toVariables.Entries]);

    /// <summary>The map to all parameters from the unit cube of some of the numbers. The others are nominal.</summary>
    public AffineMap FromCube(double[] x, int[] varying)
    {
        double[] offset = [.. x, .. Nominal];
        foreach (int index in varying)
            offset[first + index] = numbers[index].Least;
        return new(
            varying.Length,
            offset,
            [.. varying.Select((index, k) => new SparseEntry(first + index, k, numbers[index].Width))]
        );
    }

    public double[] ToCube(double[] values, int[] varying) =>
        [.. varying.Select(index => Math.Clamp((values[index] - numbers[index].Least) / numbers[index].Width, 0, 1))];

    /// <summary>The values at a point of that cube. Its faces give the ends of the ranges exactly.</summary>
    public double[] ToValues(double[] cube, int[] varying)
    {
        double[] values = [.. Nominal];
        foreach ((int index, double share) in varying.Zip(cube))
            values[index] = double.Lerp(numbers[index].Least, numbers[index].Most, share);
        return values;
    }

    /// <summary>The values that lie a multiple of the way from the nominal ones to some others.</summary>
    public double[] Along(double[] direction, double scale) =>
        [.. Nominal.Zip(direction, (nominal, value) => nominal + scale * (value - nominal))];

    /// <summary>The least factor by which the box must grow to hold some values.</summary>
    public double ScaleOf(double[] values) =>
        numbers
            .Zip(values, (number, value) =>
                value == number.Nominal ? 0 : (value - number.Nominal) / (EndToward(number, value) - number.Nominal)
            )
            .DefaultIfEmpty(0)
            .Max();

    /// <summary>Some of the values in words, such as "at k = 2, m = 0.8".</summary>
    public string Describe(double[] values, int[] shown)
    {
        const int MostShown = 12;
        string[] stated =
        [
            .. shown
                .Where(index => numbers[index].Owner is null)
                .Select(index =>
                    FormattableString.Invariant($"{Spelling.Shorten(numbers[index].Name)} = {values[index]:G6}")
                ),
        ];
        string[] sampled =
        [
            .. shown.Select(index => numbers[index].Owner).OfType<string>().Distinct().Select(Spelling.Shorten),
        ];
        List<string> parts = [];
        if (stated.Length > 0)
            parts.Add($"at {string.Join(", ", stated.Take(MostShown))}{(stated.Length > MostShown ? ", ..." : "")}");
        if (sampled.Length > 0)
            parts.Add($"with a sample of {string.Join(", ", sampled)}");
        return string.Join(' ', parts);
    }

    private static double EndToward(UncertainNumber number, double value) =>
        value > number.Nominal ? number.Most : number.Least;
}
