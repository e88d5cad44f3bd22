using System.Runtime.ExceptionServices;

namespace Ridgeline.Optimization.Runs;

/// <summary>
/// A stage with functions, counts and random numbers of its own, so that it can run on any thread, at any time, and give the same bits.
/// With no second thread it runs when it is waited for.
/// </summary>
internal sealed class Branch
{
    private readonly Stage _stage;
    private readonly IProblem _problem;
    private readonly bool _isAuxiliary;
    private readonly Evaluation? _toBeat;
    private readonly Task? _task;
    private ExceptionDispatchInfo? _failure;

    public Branch(StartContext parent, Subject subject, Stage stage)
    {
        (_stage, _problem, _toBeat) = (stage, stage.Problem ?? subject.Problem, subject.Verified?.Evaluation);
        _isAuxiliary = subject.IsAuxiliary || _problem != subject.Problem;
        Context = new StartContext(parent, subject.Best.Evaluation);
        if (parent.Scheduler is { } scheduler) _task = Task.Factory.StartNew(Execute, CancellationToken.None, TaskCreationOptions.None, scheduler);
    }

    public StartContext Context { get; }

    public int MaxIterations => _stage.MaxIterations;

    /// <summary>Null only if not even the start could be evaluated.</summary>
    public StageResult? Result { get; private set; }

    /// <summary>The best point that stands up when measured afresh, if the branch found one worth the test.</summary>
    public Answer? Answer { get; private set; }

    public void Wait()
    {
        if (_task is null) Execute();
        else Join();
    }

    public void ThrowIfFailed() => _failure?.Throw();

    /// <summary>Waits until no other thread works on the branch.</summary>
    public void Join()
    {
        Profiler.Current?.Charge();
        _task?.Wait();
        Profiler.Current?.Skip();
    }

    private void Execute()
    {
        using IDisposable? profile = Context.Profile?.Open();
        using StartContext context = Context;
        Subject? subject = null;
        try
        {
            subject = new Subject(_problem, _isAuxiliary);
            subject.CheckFit(_stage.Solver);
            Result = new Run(context, subject, _stage).Execute();
            if (_isAuxiliary || !Result.Evaluation.IsUsable || (_toBeat is { } rival && !Result.Evaluation.IsBetterThan(rival))) return;
            Answer = Answer.Choose(context.Problem, subject, context.Random);
            bool isMissed = Result.Stop == StopReason.TargetReached && !(Answer.IsReliable && Answer.Evaluation.Objective < _stage.Target);
            Result = Result with { X = Answer.Working, Evaluation = Answer.Evaluation, Stop = isMissed ? StopReason.Stalled : Result.Stop };
        }
        catch (Exception error)
        {
            _failure = ExceptionDispatchInfo.Capture(error);
            if (subject is { Best.IsSet: true }) Result = new StageResult(StopReason.Failed, subject.Best.X, subject.Best.Evaluation, null);
        }
    }
}
