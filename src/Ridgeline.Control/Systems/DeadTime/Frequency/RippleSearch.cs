using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// Branch and bound over the frequencies where a delayed response ripples, up to infinity. A cell's promise comes from
/// the <see cref="Envelope"/>, which is smooth. The most promising cell is halved until it holds a few periods, and is
/// then sampled. If that does not end within a budget, the envelope itself is read, which errs on the safe side.
/// </summary>
internal sealed class RippleSearch(
    DelayedResponseCurve curve,
    DelayedMatrices system,
    SmallGain smallGain,
    Envelope envelope
)
{
    // Widths are in radians of the total delay's phase.
    private const double WidestStretch = 12;
    private const double WorthPhaseSearch = 200;

    // The ripple has sharp peaks when the loop's gain is near 1, so the step is this multiple of its room, up to a radian.
    private const double StepPerRoom = 2;
    private const double ShortestStep = 1.0 / 32;
    private const int FewestSteps = 2;
    private const int CheckingDivisions = 4;

    private const int MostSamples = 3000;
    private const int MostCheckingSamples = 200_000;
    private const int MostCells = 600;
    private const int MostCheckingCells = 20_000;
    private const int MostFrozenCells = 60;

    // From this multiple of the fastest pole on, the envelope is all but linear in 1 / w.
    private const double Tail = 4;

    // This far beyond that, a response is its limit but for rounding.
    private const double Endless = 1e9;
    private const double Tolerance = 1e-9;

    private readonly PriorityQueue<Cell, double> _cells = new();
    private double[] _frequencies = [];
    private IRippleReader _reader = null!;
    private bool _isChecking;
    private int _samplesLeft;

    public void Run(IRippleReader reader, double from, double to, bool isChecking)
    {
        _reader = reader;
        _isChecking = isChecking;
        _samplesLeft = isChecking ? MostCheckingSamples : MostSamples;
        _cells.Clear();
        double far = Math.Max(from, Math.Max(smallGain.Top, Tail * envelope.FastestPole));
        if (double.IsInfinity(to) && MayLead(envelope.Bound(reader, to).Score))
            ReadFrozen(to);
        Lay(from, Math.Min(to, far), to);

        for (int k = isChecking ? MostCheckingCells : MostCells; k > 0 && _samplesLeft > 0; k--)
        {
            if (!TryTakeBest(out Cell cell))
                return;
            if (cell.From < Endless * far)
                Refine(cell);
        }
        for (int k = 0; k < MostFrozenCells && TryTakeBest(out Cell cell); k++)
        {
            ReadFrozen(cell.HighestPlace);
            Halve(Tightened(cell));
        }
    }

    private bool MayLead(double score) => !(score <= _reader.Level + Tolerance * Math.Abs(_reader.Level));

    private bool TryTakeBest(out Cell cell) => _cells.TryDequeue(out cell, out _) && MayLead(cell.Highest);

    private void Lay(double from, double far, double to)
    {
        Promise lower = envelope.Bound(_reader, from);
        while (from < to)
        {
            double step = CutResponse.StepAmong(envelope.Poles, new Complex(0, from));
            double next = from < far ? Math.Min(from + step, to) : to;
            Promise upper = envelope.Bound(_reader, next);
            Add(from, next, lower, upper, isTight: envelope.IsBoundTight);
            from = next;
            lower = upper;
        }
    }

    private void Add(double from, double to, Promise lower, Promise upper, bool isTight)
    {
        isTight &= envelope.IsBoundTight || IsWide(from, to);
        var cell = new Cell(from, to, lower, PromiseAt(Cell.MiddleOf(from, to), isTight), upper, isTight);
        if (!cell.KeepsItsSide && MayLead(cell.Highest))
            _cells.Enqueue(cell, -cell.Highest);
    }

    private Promise PromiseAt(double frequency, bool isTight)
    {
        Promise bound = envelope.Bound(_reader, frequency);
        if (!isTight || envelope.IsBoundTight)
            return bound;
        return bound with { Score = envelope.Highest(_reader, frequency, isChecking: false) };
    }

    private bool IsWide(double from, double to) => (to - from) * system.TotalDelay() > WorthPhaseSearch;

    private void Refine(Cell cell)
    {
        if ((cell.To - cell.From) * system.TotalDelay() <= WidestStretch)
        {
            Sample(cell);
        }
        else if (cell.IsTight || !IsWide(cell.From, cell.To))
        {
            Halve(cell);
        }
        else
        {
            Cell tight = Tightened(cell);
            _cells.Enqueue(tight, -tight.Highest);
        }
    }

    private Cell Tightened(Cell cell)
    {
        if (cell.IsTight)
            return cell;
        return cell with
        {
            Lower = PromiseAt(cell.From, isTight: true),
            Middle = PromiseAt(Cell.MiddleOf(cell.From, cell.To), isTight: true),
            Upper = PromiseAt(cell.To, isTight: true),
            IsTight = true,
        };
    }

    private void Halve(Cell cell)
    {
        double middle = Cell.MiddleOf(cell.From, cell.To);
        Add(cell.From, middle, cell.Lower, cell.Middle, cell.IsTight);
        Add(middle, cell.To, cell.Middle, cell.Upper, cell.IsTight);
    }

    private void Sample(Cell cell)
    {
        double width = cell.To - cell.From;
        double room = Math.Min(smallGain.RoomAt(cell.From), smallGain.RoomAt(cell.To));
        double turn = Math.Clamp(StepPerRoom * room, ShortestStep, 1);
        int steps = Math.Max(FewestSteps, (int)Math.Ceiling(width * system.TotalDelay() / turn));
        if (_isChecking)
            steps *= CheckingDivisions;
        Span<double> frequencies = Workspace.Reserve(ref _frequencies, steps + 3);
        for (int k = 0; k < frequencies.Length; k++)
            frequencies[k] = cell.From + width * (k - 1) / steps;
        _samplesLeft -= frequencies.Length;
        _reader.Read(frequencies);
    }

    private void ReadFrozen(double frequency)
    {
        if (MayLead(envelope.Highest(_reader, frequency, _isChecking && double.IsInfinity(frequency))))
            curve.ReadFrozen(_reader, frequency, envelope.Phases);
    }

    /// <summary>A range of frequencies, with the promises at its ends and its middle.</summary>
    private readonly record struct Cell(
        double From,
        double To,
        Promise Lower,
        Promise Middle,
        Promise Upper,
        bool IsTight
    )
    {
        // A parabola has its top outside the cell if it rises by four times its bend. Twice that leaves a margin.
        private const double ClearRise = 8;

        /// <summary>An estimate of the highest score in it, with a margin for what lies between the three points.</summary>
        public double Highest
        {
            get
            {
                double highest = Math.Max(Middle.Score, Math.Max(Lower.Score, Upper.Score));
                double bend = Math.Abs(Middle.Score - (Lower.Score + Upper.Score) / 2);
                bool isMonotonic = Math.Abs(Upper.Score - Lower.Score) > ClearRise * bend;
                return isMonotonic || double.IsInfinity(highest) ? highest : highest + bend;
            }
        }

        public double HighestPlace
        {
            get
            {
                if (Middle.Score >= Math.Max(Lower.Score, Upper.Score))
                    return MiddleOf(From, To);
                return Lower.Score > Upper.Score ? From : To;
            }
        }

        public bool KeepsItsSide
        {
            get
            {
                double sign = Math.CopySign(1, Middle.Side);
                double least = Math.Min(sign * Middle.Side, Math.Min(sign * Lower.Side, sign * Upper.Side));
                return least > Math.Abs(Middle.Side - (Lower.Side + Upper.Side) / 2);
            }
        }

        // A cell that reaches infinity is halved in 1 / w.
        public static double MiddleOf(double from, double to) => double.IsInfinity(to) ? 2 * from : (from + to) / 2;
    }
}
