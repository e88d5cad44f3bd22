using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// A stable system's response to a unit step, from its first input to its first output: a final value, and a transient
/// that is known exactly at evenly spaced nodes of each of a row of panels. Between nodes it is the panel's polynomial.
/// A place counts nodes from the start, and may lie between them. In discrete time each sample is a node, and times
/// are in samples. A measure says how its value depends on the curve, and the system turns that into a gradient.
/// </summary>
internal abstract class StepCurve(TimeDomain time)
{
    public const int UsualSearchNodes = 300_000;

    protected const int ContinuousDegree = 8;

    // A central difference of a polynomial of this degree is then exact to ten digits.
    private const double SlopeStep = 1e-5;

    // One over the product of each node's distances to the others.
    private static readonly double[] NodeFactors =
    [
        .. Enumerable
            .Range(0, ContinuousDegree + 1)
            .Select(k =>
                Enumerable.Range(0, ContinuousDegree + 1).Where(j => j != k).Aggregate(1.0, (p, j) => p / (k - j))
            ),
    ];

    private double[] _starts = [0];
    private double[] _samples = [];
    private double[] _factors = [];

    /// <summary>Without the slow checks, a response that needs more nodes than this counts as never dying out.</summary>
    public int MostSearchNodes { get; set; } = UsualSearchNodes;

    public bool IsDiscrete => time == TimeDomain.Discrete;

    /// <summary>The steps from node to node in one panel.</summary>
    public int Degree { get; } = time == TimeDomain.Discrete ? 1 : ContinuousDegree;

    public int Panels { get; private set; }

    /// <summary>The place of the last node, by which the transient has died out.</summary>
    public int End => Panels * Degree;

    public double Final { get; protected set; }

    /// <summary>The measure's derivative in <see cref="Final"/>.</summary>
    protected double FinalFactor { get; private set; }

    /// <summary>The transient at a node.</summary>
    public double this[int node] => _samples[node + Math.Min(node / Degree, Panels - 1)];

    /// <summary>Takes the system as it now is; false unless it is stable, and dies out within the limit on nodes.</summary>
    public abstract bool TryLoad(bool isChecking);

    /// <summary>Writes the system's gradient, from all that was said since <see cref="ForgetDependence"/>.</summary>
    public abstract void Differentiate();

    /// <summary>Completes the gradient in the delays that vary, given the way to take the measure again.</summary>
    public virtual void DifferentiateInDelays(Func<double> measure) { }

    public int PanelOf(double place) => Math.Min((int)(place / Degree), Panels - 1);

    /// <summary>The time from one node of a panel to the next.</summary>
    public double Spacing(int panel) => (_starts[panel + 1] - _starts[panel]) / Degree;

    public double TimeAt(double place)
    {
        int panel = PanelOf(place);
        return _starts[panel] + (place - panel * Degree) * Spacing(panel);
    }

    public double PlaceAt(double moment)
    {
        int found = Array.BinarySearch(_starts, 0, Panels + 1, moment);
        int panel = found >= 0 ? found : ~found - 1;
        return panel >= Panels ? End : panel * Degree + (moment - _starts[panel]) / Spacing(panel);
    }

    /// <summary>The transient at any place.</summary>
    public double At(double place) => At(PanelOf(place), place);

    /// <summary>A panel's polynomial, which at the panel's end gives the value before any jump.</summary>
    public double At(int panel, double place)
    {
        Span<double> shares = stackalloc double[Degree + 1];
        FillShares(place - panel * Degree, shares);
        return Kernels.Dot(shares, Samples(panel));
    }

    /// <summary>The derivative in time.</summary>
    public double SlopeAt(double place)
    {
        int panel = PanelOf(place);
        return (At(panel, place + SlopeStep) - At(panel, place - SlopeStep)) / (2 * SlopeStep * Spacing(panel));
    }

    public Span<double> Samples(int panel) => _samples.AsSpan(panel * (Degree + 1), Degree + 1);

    /// <summary>The measure's derivatives in a panel's samples.</summary>
    public Span<double> Factors(int panel) => _factors.AsSpan(panel * (Degree + 1), Degree + 1);

    public void ForgetDependence()
    {
        Workspace.Reserve(ref _factors, Panels * (Degree + 1)).Clear();
        FinalFactor = 0;
    }

    /// <summary>Says that a change d of the transient at a place changes the value by factor times d.</summary>
    public void DependOn(double place, double factor)
    {
        int panel = PanelOf(place);
        Span<double> shares = stackalloc double[Degree + 1];
        FillShares(place - panel * Degree, shares);
        Kernels.AddScaled(factor, shares, Factors(panel));
    }

    public void DependOnFinal(double factor) => FinalFactor += factor;

    protected void RemovePanels() => Panels = 0;

    /// <summary>Appends a panel, and returns its samples to be filled in.</summary>
    protected Span<double> AddPanel(double spacing)
    {
        Panels++;
        Span<double> starts = Workspace.Reserve(ref _starts, Panels + 1);
        starts[^1] = starts[^2] + Degree * spacing;
        return Workspace.Reserve(ref _samples, Panels * (Degree + 1))[^(Degree + 1)..];
    }

    // Lagrange's polynomials, as the products of the distances to the nodes before and after each.
    private void FillShares(double offset, Span<double> shares)
    {
        if (IsDiscrete)
        {
            shares[0] = 1 - offset;
            shares[1] = offset;
            return;
        }
        double before = 1;
        for (int k = 0; k <= Degree; k++)
        {
            shares[k] = before * NodeFactors[k];
            before *= offset - k;
        }
        double after = 1;
        for (int k = Degree; k >= 0; k--)
        {
            shares[k] *= after;
            after *= offset - k;
        }
    }
}
