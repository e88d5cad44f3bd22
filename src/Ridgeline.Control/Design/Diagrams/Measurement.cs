using System.Numerics;
using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using static System.FormattableString;

namespace Ridgeline.Control.Design;

/// <summary>A stated goal in one case: the channel that it looks at, and the method that suits that channel.</summary>
/// <param name="Channel">The channel.</param>
/// <param name="Measure">The measure.</param>
internal sealed record Measurement(Channel Channel, LoopMeasure Measure)
{
    /// <summary>A constant weight, above zero.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>Why the value is infinite for all parameters, as the end of a sentence about the loop.</summary>
    public string? Fault { get; init; }

    /// <summary>Why the goal makes no sense for this channel, which more structure in a free system might mend.</summary>
    public string? Refusal { get; init; }

    /// <exception cref="ArgumentException">The goal makes no sense for this diagram.</exception>
    public static Measurement Of(StatedGoal goal, GoalTerms terms, Wiring wiring)
    {
        if (goal.Subject == Subject.Formula)
            return new Measurement(FormulaChannel(terms.Expression!), goal.Measure);
        var plain = new Measurement(Look(goal.Subject, terms.Route, wiring), goal.Measure);
        if (goal.Subject == Subject.Poles)
            return plain.Times(terms.Expression);
        if (goal.Measure is Norm)
            return plain.ForNorm(terms.Expression, goal.Band, wiring.Time);
        if (!plain.Channel.Block.IsProper)
            return plain with { Refusal = Improper };
        return plain.Times(terms.Expression).ForStep();
    }

    /// <summary>The channel of a subject, without any weight.</summary>
    public static Channel Look(Subject subject, Route route, Wiring wiring) =>
        Look(subject, new Channel(wiring.Close(route)));

    /// <summary>The same, given the closed loop along its route.</summary>
    public static Channel Look(Subject subject, Channel closed) =>
        subject switch
        {
            Subject.Complement => closed.Blend(-1, 1),
            Subject.BalancedSensitivity => closed.Blend(1, -0.5),
            _ => closed,
        };

    /// <summary>The size of a weight that is a plain number; null for any other.</summary>
    public static double? ConstantOf(Transfer? weight) =>
        weight switch
        {
            null => 1,
            StaticGain { IsScalar: true, Matrix.IsConstant: true } gain => gain.Matrix[0, 0].Sample,
            _ => null,
        };

    private static string Improper =>
        "this transfer is improper: its gain grows without end at high frequencies, or it needs future samples. "
        + "Filter the derivative, as in kd*s/(tf*s + 1).";

    private static Channel FormulaChannel(Transfer formula)
    {
        if (formula is not StaticGain { IsScalar: true } gain)
            throw new ArgumentException("a formula must be one number, with no s or z in it.");
        return new Channel(new Block(new(0, 0), new(0, 1), new(1, 0), [gain.Matrix], []));
    }

    private Measurement Times(Transfer? weight)
    {
        if (ConstantOf(weight) is not { } factor)
            throw new ArgumentException(
                $"the weight on {Measure.Name} must be a plain number. Only a peak gain or h2 takes more."
            );
        if (factor <= 0)
            throw new ArgumentException("a weight must be above 0.");
        return this with { Weight = factor };
    }

    private Measurement ForStep()
    {
        if (Measure is not StepMeasure)
            return this;
        bool endsAtZero = Channel.EndsAtZero;
        return Measure switch
        {
            SettlingTime settling => this with { Measure = settling with { EndsAtZero = endsAtZero } },
            ErrorIntegral when !endsAtZero => this with
            {
                Refusal =
                    $"this step response never settles at zero, so its {Measure.Name} is infinite. "
                    + "Measure an error, such as e = r - y, in a loop with integral action.",
            },
            Overshoot or RiseTime when endsAtZero => this with
            {
                Refusal =
                    $"this step response ends at zero, so it has no {Measure.Name}. For its largest size, measure peak.",
            },
            _ => this,
        };
    }

    private Measurement ForNorm(Transfer? weight, Band? band, TimeDomain time)
    {
        bool wasProper = Channel.Block.IsProper;
        if (!wasProper && time == TimeDomain.Discrete)
            return this with { Refusal = Improper };
        Measurement weighted = ConstantOf(weight) is null ? Through(weight!, time) : Times(weight);

        int excess = weighted.Channel.Block.Polynomial.Count - 1;
        if (excess > 0 && time == TimeDomain.Discrete)
        {
            // Delays change no gain.
            weighted = weighted.Lagged(new TransferVariable(time), excess, time);
        }
        else if (excess > 0 && band is { High: < double.PositiveInfinity })
        {
            weighted = weighted.Lagged(TransferAlgebra.Polynomial([Scalar.One / band.High, 1]), excess, time);
            band = band with { Lags = excess };
        }
        else if (excess > 0)
        {
            return wasProper
                ? this with
                {
                    Fault = "does not roll off as fast as the weight rises",
                }
                : this with
                {
                    Refusal = Improper,
                };
        }
        return weighted.Within(band, time);
    }

    private Measurement Through(Transfer weight, TimeDomain time)
    {
        if (!weight.IsScalar && weight.Columns != Channel.Block.Outputs)
            throw new ArgumentException(
                $"the weight is {weight.Size}, but the goal's signals have {Channel.Block.Outputs} entries."
            );
        Channel channel = Channel.Through(MinimalForm.Of(weight.Realize(time)), time);
        bool needsCancelling = channel.UnstableWeightPoles(time).Length > 0;
        return this with { Channel = needsCancelling ? channel.WithoutCancelledPoles() : channel };
    }

    private Measurement Lagged(Transfer denominator, int count, TimeDomain time) =>
        this with
        {
            Channel = Channel.Through(TransferAlgebra.Power(denominator, -count).Realize(time), time),
        };

    // The level-set test and the Lyapunov equation need stable weights and all frequencies. A sweep does not.
    private Measurement Within(Band? band, TimeDomain time)
    {
        Band range = band ?? Band.All;
        Complex[] unstable = Channel.UnstableWeightPoles(time);

        // A delay may make the zero that cancels an integrator, as in 1 - exp(-s), and an approximation has that zero too.
        bool mayCancelMore = unstable.Length > 0 && Channel.Block.Ports.Count > 0;
        Complex[] uncancelled = mayCancelMore
            ? Channel.Approximated().WithoutCancelledPoles().UnstableWeightPoles(time)
            : unstable;
        foreach (double frequency in uncancelled.Where(pole => pole.Real == 0).Select(pole => Math.Abs(pole.Imaginary)))
        {
            if (frequency >= range.Low && frequency <= range.High)
                return this with
                {
                    Fault = Invariant($"has no zero to cancel the weight's pole at frequency {frequency:G6}"),
                };
        }

        bool isH2 = Measure is H2Norm;
        if (isH2 && time == TimeDomain.Continuous && double.IsInfinity(range.High) && Channel.PassesStraightThrough)
            return this with
            {
                Fault = "passes its input straight through, so give the weight a lag, or the goal a band",
            };
        if (band is null && unstable.Length == 0)
            return this;
        return this with { Measure = isH2 ? new BandEnergy(range) : new BandPeak(range) };
    }
}
