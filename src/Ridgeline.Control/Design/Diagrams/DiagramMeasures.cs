using Ridgeline.Control.Measures;

namespace Ridgeline.Control.Design;

/// <summary>A measure as a diagram offers it: with what it looks at.</summary>
/// <param name="Name">Its name in files.</param>
/// <param name="Measure">The measure.</param>
/// <param name="Subject">What it looks at.</param>
internal sealed record DiagramMeasure(string Name, LoopMeasure Measure, Subject Subject)
{
    public bool IsOfLoop => Subject is Subject.Sensitivity or Subject.Complement or Subject.BalancedSensitivity;

    /// <summary>The bundled measures. A new one is listed here.</summary>
    /// <param name="sampleTime">The time of one sample; 1 in continuous time.</param>
    public static DiagramMeasure[] All(double sampleTime) =>
        [
            Of(new HInfinityNorm(), Subject.Transfer),
            Of(new H2Norm(), Subject.Transfer),
            new("sensitivity", new HInfinityNorm(), Subject.Sensitivity),
            new("complementary-sensitivity", new HInfinityNorm(), Subject.Complement),
            Of(new GainMargin(), Subject.Sensitivity),
            Of(new PhaseMargin(), Subject.Sensitivity),
            Of(new DelayMargin(sampleTime), Subject.Sensitivity),
            Of(new DiskMargin(), Subject.BalancedSensitivity),
            Of(new CrossoverFrequency(sampleTime), Subject.Sensitivity),
            Of(new SpectralReach(TimeDomain.Continuous), Subject.Poles),
            Of(new SpectralReach(TimeDomain.Discrete), Subject.Poles),
            Of(new Damping(sampleTime), Subject.Poles),
            Of(new FastestPole(sampleTime), Subject.Poles),
            Of(new RobustLevel(IsOfStability: true), Subject.Poles),
            Of(new RobustLevel(IsOfStability: false), Subject.Transfer),
            .. StepMeasures().Select(measure => Of(measure with { SampleTime = sampleTime }, Subject.Transfer)),
        ];

    private static DiagramMeasure Of(LoopMeasure measure, Subject subject) => new(measure.Name, measure, subject);

    private static StepMeasure[] StepMeasures() =>
        [
            new Overshoot(),
            new SettlingTime(),
            new RiseTime(),
            new StepPeak(),
            new ErrorIntegral("iae", IsSquared: false, IsTimeWeighted: false),
            new ErrorIntegral("ise", IsSquared: true, IsTimeWeighted: false),
            new ErrorIntegral("itae", IsSquared: false, IsTimeWeighted: true),
        ];
}
