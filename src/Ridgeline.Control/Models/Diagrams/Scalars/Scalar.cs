using System.Globalization;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Models;

/// <summary>How a <see cref="Scalar"/> that is no constant comes from others.</summary>
/// <param name="operation">The operation, or null for a parameter.</param>
/// <param name="left">Its first operand.</param>
/// <param name="right">Its second operand; zero if it takes one.</param>
internal sealed class Derivation(ScalarOperation? operation, Scalar left, Scalar right)
{
    public ScalarOperation? Operation => operation;

    public Scalar Left => left;

    public Scalar Right => right;

    /// <summary>A parameter's index.</summary>
    public int Parameter { get; init; }

    /// <summary>A parameter's bounds.</summary>
    public (double Least, double Most) Range { get; init; }

    /// <summary>The longest chain of operations that leads here.</summary>
    public int Depth { get; } = 1 + Math.Max(left.Depth, right.Depth);
}

/// <summary>
/// An expression of a diagram's parameters. Each carries its exact value at two random points, as <see cref="Residue"/>s,
/// which tell without any tolerance whether it is zero, or constant, for all values of the parameters. Numbers count as
/// the decimals that they were written as, so 0.1 + 0.2 - 0.3 is zero.
/// </summary>
internal readonly struct Scalar
{
    // Beyond this power of ten, the low half of a double-double leaves the range of doubles.
    private const int WidestExponent = 250;

    private readonly DoubleDouble _sample;
    private readonly Residue _otherImage;

    private Scalar(DoubleDouble sample, Residue image, Residue otherImage, Derivation? derivation)
    {
        _sample = sample;
        _otherImage = otherImage;
        Image = image;
        Derivation = derivation;
    }

    public static Scalar Zero => default;

    public static Scalar One { get; } = new(1, Residue.One, Residue.One, null);

    /// <summary>The exact value at a random point. Scalars with one image are one function.</summary>
    public Residue Image { get; }

    /// <summary>Null for a constant.</summary>
    public Derivation? Derivation { get; }

    /// <summary>A constant's value, or the value at some ordinary point.</summary>
    public double Sample => _sample.High;

    public bool IsConstant => Derivation is null;

    public bool IsZero => IsConstant && Image.IsZero;

    public bool IsOne => IsConstant && Image == Residue.One;

    public int Depth => Derivation?.Depth ?? 0;

    /// <exception cref="ArgumentException">The value is not finite.</exception>
    public static implicit operator Scalar(double value) => Constant(value);

    public static Scalar operator -(Scalar x) => Zero - x;

    public static Scalar operator +(Scalar x, Scalar y)
    {
        if (x.IsZero)
            return y;
        if (y.IsZero)
            return x;
        return Derive(
            ScalarOperation.Add,
            x,
            y,
            x._sample + y._sample,
            x.Image + y.Image,
            x._otherImage + y._otherImage
        );
    }

    public static Scalar operator -(Scalar x, Scalar y)
    {
        if (y.IsZero)
            return x;
        return Derive(
            ScalarOperation.Subtract,
            x,
            y,
            x._sample - y._sample,
            x.Image - y.Image,
            x._otherImage - y._otherImage
        );
    }

    public static Scalar operator *(Scalar x, Scalar y)
    {
        if (x.IsZero || y.IsOne)
            return x;
        if (y.IsZero || x.IsOne)
            return y;
        return Derive(
            ScalarOperation.Multiply,
            x,
            y,
            x._sample * y._sample,
            x.Image * y.Image,
            x._otherImage * y._otherImage
        );
    }

    /// <exception cref="ArgumentException">The divisor is zero.</exception>
    public static Scalar operator /(Scalar x, Scalar y)
    {
        if (y.IsZero)
            throw new ArgumentException("this divides by zero.");
        if (x.IsZero || y.IsOne)
            return x;
        Residue inverse = y.Image.Inverse();
        Residue otherInverse = y.IsConstant ? inverse : y._otherImage.Inverse();
        return Derive(
            ScalarOperation.Divide,
            x,
            y,
            x._sample / y._sample,
            x.Image * inverse,
            x._otherImage * otherInverse
        );
    }

    public static Scalar Parameter(
        int index,
        double least = double.NegativeInfinity,
        double most = double.PositiveInfinity
    )
    {
        Residue image = Residue.Scramble((ulong)index, 1);
        Residue otherImage = Residue.Scramble((ulong)index, 2);
        double sample = 0.5 + (double)(image.Value % int.MaxValue) / int.MaxValue;
        return new Scalar(
            sample,
            image,
            otherImage,
            new Derivation(null, Zero, Zero) { Parameter = index, Range = (least, most) }
        );
    }

    /// <summary>A function that is not rational. Its values count as unrelated to everything else.</summary>
    /// <exception cref="ArgumentException">The arguments are constants, and the function has no value there.</exception>
    public static Scalar Apply(ScalarOperation function, Scalar x, Scalar y = default)
    {
        double value = function.Value(x.Sample, y.Sample);
        if (x.IsConstant && y.IsConstant)
            return Constant(value);
        Residue image = Residue.Scramble(function.Seed, x.Image.Value, y.Image.Value);
        Residue otherImage = Residue.Scramble(function.Seed, x._otherImage.Value, y._otherImage.Value);
        return new Scalar(value, image, otherImage, new Derivation(function, x, y));
    }

    /// <summary>A whole power, by repeated squaring.</summary>
    public Scalar Power(int exponent)
    {
        if (exponent < 0)
            return One / Power(-exponent);
        if (exponent == 0)
            return One;
        Scalar half = Power(exponent / 2);
        return int.IsEvenInteger(exponent) ? half * half : half * half * this;
    }

    /// <summary>Whether to divide by this sooner than by another: a constant never vanishes, and a large one rounds least.</summary>
    public bool IsSaferDivisorThan(Scalar other)
    {
        if (IsZero || other.IsZero)
            return !IsZero;
        if (IsConstant && other.IsConstant)
            return Math.Abs(Sample) > Math.Abs(other.Sample);
        return Depth < other.Depth;
    }

    private static Scalar Derive(
        ScalarOperation operation,
        Scalar x,
        Scalar y,
        DoubleDouble sample,
        Residue image,
        Residue otherImage
    )
    {
        bool isConstant = image == otherImage;
        if (isConstant && image.IsZero)
            return Zero;
        if (isConstant && double.IsFinite(sample.High))
            return new Scalar(sample, image, image, null);
        if (x.IsConstant && y.IsConstant)
            throw NotFinite();
        return new Scalar(sample, image, otherImage, new Derivation(operation, x, y));
    }

    // The shortest decimal that rounds to the value, as digits times a power of ten.
    private static Scalar Constant(double value)
    {
        if (!double.IsFinite(value))
            throw NotFinite();
        if (value == 0)
            return Zero;
        string[] parts = Math.Abs(value).ToString("R", CultureInfo.InvariantCulture).Split('E');
        string[] sides = parts[0].Split('.');
        ulong digits = ulong.Parse(string.Concat(sides), CultureInfo.InvariantCulture);
        int exponent = parts.Skip(1).Sum(part => int.Parse(part, CultureInfo.InvariantCulture));
        exponent -= sides.Skip(1).Sum(fraction => fraction.Length);

        Residue power = Residue.Of(10).Power((ulong)Math.Abs(exponent));
        Residue image = Residue.Of(digits) * (exponent < 0 ? power.Inverse() : power);
        DoubleDouble size = Math.Abs(exponent) <= WidestExponent ? Decimal(digits, exponent) : Math.Abs(value);
        return value < 0 ? new Scalar(-size, -image, -image, null) : new Scalar(size, image, image, null);
    }

    private static DoubleDouble Decimal(ulong digits, int exponent)
    {
        double rounded = digits;
        var exact = new DoubleDouble(rounded, (long)digits - (long)rounded);
        DoubleDouble power = 1;
        for (int k = 0; k < Math.Abs(exponent); k++)
            power *= 10;
        return exponent < 0 ? exact / power : exact * power;
    }

    private static ArgumentException NotFinite() => new("this has no finite value.");
}
