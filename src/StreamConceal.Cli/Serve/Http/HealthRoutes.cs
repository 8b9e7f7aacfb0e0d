using Microsoft.AspNetCore.Http;
using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Cli.Serve.Streams;

namespace StreamConceal.Cli.Serve.Http;

/// <summary>Both routes tell the same story. They differ in what makes them answer 503.</summary>
internal sealed class HealthRoutes(LiveSettings settings, Supervisor supervisor, Heartbeat heartbeat, AccessGuard guard)
{
    public const string Live = "/healthz";
    public const string Ready = "/readyz";

    /// <summary>Fails only where a restart would help. One would break every stream, and mend no camera or disk.</summary>
    public Task Liveness(HttpContext context) => Answer(context, needsReadiness: false);

    public Task Readiness(HttpContext context) => Answer(context, needsReadiness: true);

    private Task Answer(HttpContext context, bool needsReadiness)
    {
        bool isAlive = heartbeat.IsAlive;
        Problem[] problems = isAlive ? [.. FindProblems()] : [];
        bool isReady = supervisor.HasStarted && !problems.Any(problem => problem.StopsWork);

        // These routes need no token, so names and paths go only to those who have it.
        bool mayKnow = guard.IsAuthorized(context.Request);
        context.Response.StatusCode = isAlive && (isReady || !needsReadiness)
            ? StatusCodes.Status200OK
            : StatusCodes.Status503ServiceUnavailable;
        return context.Response.WriteAsJsonAsync(
            new HealthDocument(
                !isAlive ? "stalled" : problems.Length > 0 ? "degraded" : "ok",
                [.. problems.Select(problem => mayKnow ? problem.Detail : problem.Kind).Distinct()]),
            ApiJson.Default.HealthDocument);
    }

    private IEnumerable<Problem> FindProblems()
    {
        foreach (string error in settings.Errors)
        {
            yield return new Problem("a changed configuration was refused", $"configuration refused: {error}", StopsWork: false);
        }

        foreach (SupervisedStream stream in supervisor.Streams)
        {
            StreamStatus status = stream.Status;
            if (status.State is StreamState.Starting or StreamState.Restarting)
            {
                yield return new Problem(
                    "a stream is not running", $"{stream.Name}: {status.Error ?? "starting"}", StopsWork: true);
            }

            foreach (string? error in status.FailedOutputs.Select(output => output.Error))
            {
                yield return new Problem("an output has failed", $"{stream.Name}: {error}", StopsWork: true);
            }
        }
    }

    private sealed record Problem(string Kind, string Detail, bool StopsWork);
}
