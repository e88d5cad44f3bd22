using System.Numerics;
using static System.FormattableString;
using Polynomial = MathNet.Numerics.Polynomial;

namespace Ridgeline.Tests.Support;

/// <summary>A single loop N(s) exp(-s Delay) / D(s), which is judged by formulas that share nothing with the product.</summary>
internal sealed record DelayedLoop(
    string Plant,
    string Controller,
    Polynomial N,
    Polynomial D,
    double Delay,
    double Unit
)
{
    /// <summary>A textbook process with a lag of 1 in a random unit of time, under gains round those of the SIMC rule.</summary>
    public static DelayedLoop Draw(int seed)
    {
        var random = new Random(seed);
        double unit = random.LogUniform(1e-3, 1e3);
        double gain = random.LogUniform(1e-3, 1e3);
        double delay = random.LogUniform(0.01, 100);
        double lag = random.LogUniform(0.02, 0.8);
        double damping = random.LogUniform(0.02, 0.7);
        int family = seed % 6;
        (Polynomial top, Polynomial bottom) = family switch
        {
            0 => (P(1), P(1, 1)),
            1 => (P(1), P(1, 1) * P(1, lag)),
            2 => (P(1), P(0, 1, 1)),
            3 => (P(1), P(-1, 1)),
            4 => (P(1), P(1, 1) * P(1, 2 * damping * lag, lag * lag)),
            _ => (P(1, -lag), P(1, 1) * P(1, 0.5)),
        };
        double kp = Math.Max(0.5 / delay, family == 2 ? 0 : 0.2) * random.LogUniform(0.3, 4);
        double ki =
            kp / (family is 2 or 3 ? 8 * delay : Math.Min(1 + delay / 2, 8 * delay)) * random.LogUniform(0.3, 2);
        int kind = random.Next(3);
        double kd = kind == 0 ? 0 : kp * Math.Min(delay, 1) * random.LogUniform(0.1, 1.5);
        double filter = kind == 1 ? Math.Min(delay, 1) * random.LogUniform(1e-3, 0.3) : 0;
        Polynomial numerator = P(ki, kp) * P(1, filter) + P(0, 0, kd);
        string s = Invariant($"({unit}*s)");
        return new DelayedLoop(
            Invariant($"{gain}*exp(-{delay}*{s})*({Text(top, s)})/({Text(bottom, s)})"),
            Invariant($"({kp} + {ki}/{s} + {kd}*{s}/({filter}*{s} + 1))/{gain}"),
            top * numerator,
            bottom * P(0, 1, filter),
            delay,
            unit
        );
    }

    /// <summary>The loop's gain at infinite frequency.</summary>
    public double Limit => N.Degree < D.Degree ? 0 : Math.Abs(N.Coefficients[N.Degree] / D.Coefficients[D.Degree]);

    public Complex At(double w) => Rational(w) * Complex.FromPolarCoordinates(1, -w * Delay);

    /// <summary>The frequencies at which the gain is 1, from the roots of |D|^2 - |N|^2 in w^2.</summary>
    public double[] Crossovers() =>
        [
            .. (SquaredSize(D) - SquaredSize(N))
                .Roots()
                .Where(root => root.Real > 0 && Math.Abs(root.Imaginary) < 1e-9 * root.Real)
                .Select(root => Polish(Math.Sqrt(root.Real))),
        ];

    /// <summary>
    /// As the delay grows from zero, a pair of roots crosses at each crossover once in every period, to the right if the
    /// gain falls there (Cooke and van den Driessche, 1986).
    /// </summary>
    public bool IsStable()
    {
        if (Limit >= 1)
            return false;
        int unstable = (D + N).Roots().Count(root => root.Real > 0);
        foreach (double w in Crossovers())
        {
            double first = ((-Rational(w)).Phase + Math.Tau) % Math.Tau;
            int crossings = (int)Math.Floor((w * Delay - first) / Math.Tau) + 1;
            unstable += 2 * crossings * (Complex.Abs(Rational(w * 1.000001)) < 1 ? 1 : -1);
        }
        return unstable == 0;
    }

    /// <summary>Forty points in each period for 3000 periods, and 400 in each decade.</summary>
    public double[] Sweep() =>
        [
            .. Enumerable
                .Range(1, 120_000)
                .Select(k => k * Math.Tau / 40 / Delay)
                .Concat(
                    Enumerable
                        .Range(-3200, 5600)
                        .Select(k => Math.Pow(10, k / 400.0))
                        .Where(w => w * Delay < 3000 * Math.Tau)
                )
                .Order(),
        ];

    /// <summary>The peak of a function of L over the sweep. Beyond the sweep L is taken as real and negative, as it soon is.</summary>
    public double Peak(Func<Complex, double> gain)
    {
        double[] sweep = Sweep();
        double[] gains = [.. sweep.Select(w => gain(At(w)))];
        double peak = Math.Max(gains.Max(), gain(-Limit));
        for (int i = 1; i < sweep.Length - 1; i++)
        {
            if (gains[i] > 0.7 * peak && gains[i] >= Math.Max(gains[i - 1], gains[i + 1]))
                peak = Math.Max(peak, Climb(w => gain(At(w)), sweep[i - 1], sweep[i + 1]));
        }
        IEnumerable<double> beyond = Enumerable.Range(0, 4000).Select(k => sweep[^1] * Math.Pow(10, k / 800.0));
        return Math.Max(peak, beyond.Max(w => gain(-Complex.Abs(Rational(w)))));
    }

    public double GainMargin()
    {
        double[] sweep = Sweep();
        IEnumerable<double> gains = sweep
            .Zip(sweep.Skip(1))
            .Where(cell => At(cell.First).Real < 0 && At(cell.First).Imaginary * At(cell.Second).Imaginary < 0)
            .Select(cell => Complex.Abs(At(Bisect(w => At(w).Imaginary, cell.First, cell.Second))));
        IEnumerable<double> beyond = Enumerable
            .Range(0, 4000)
            .Select(k => Complex.Abs(Rational(sweep[^1] * Math.Pow(10, k / 800.0))));
        return gains.Concat(beyond).Min(gain => Math.Abs(20 * Math.Log10(gain)));
    }

    private static Polynomial P(params double[] rising) =>
        new(rising.Reverse().SkipWhile(c => c == 0).Reverse().ToArray());

    private static string Text(Polynomial p, string s) =>
        string.Join(" + ", p.Coefficients.Select((c, k) => Invariant($"({c})*{s}^{k}")));

    private static Polynomial SquaredSize(Polynomial p)
    {
        Polynomial even = p * new Polynomial([.. p.Coefficients.Select((c, k) => k % 2 == 0 ? c : -c)]);
        return P([.. even.Coefficients.Where((_, k) => k % 2 == 0).Select((c, k) => k % 2 == 0 ? c : -c)]);
    }

    private static double Bisect(Func<double, double> f, double from, double to)
    {
        for (int k = 0; k < 50; k++)
        {
            double middle = (from + to) / 2;
            (from, to) = f(from) * f(middle) <= 0 ? (from, middle) : (middle, to);
        }
        return from;
    }

    private static double Climb(Func<double, double> f, double from, double to)
    {
        for (int k = 0; k < 40; k++)
        {
            double third = (to - from) / 3;
            (from, to) = f(from + third) < f(to - third) ? (from + third, to) : (from, to - third);
        }
        return f(from);
    }

    private Complex Rational(double w) => N.Evaluate(new Complex(0, w)) / D.Evaluate(new Complex(0, w));

    private double Polish(double w) => Bisect(v => Complex.Abs(Rational(v)) - 1, w * 0.9999, w * 1.0001);
}
