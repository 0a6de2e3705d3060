using Winnow.Model;

namespace Winnow.Processes;

/// <summary>What a CI engine says that it is building. Most check out a commit, and no branch.</summary>
internal static class CiEngine
{
    private const string BranchPrefix = "refs/heads/";
    private const string RemotePrefix = "origin/";

    /// <summary>For each engine, a pull request's own branch comes before the reference that is built for it.</summary>
    private static readonly string[] BranchVariables =
    [
        "GITHUB_HEAD_REF",
        "GITHUB_REF_NAME",
        "GITHUB_REF",
        "CI_MERGE_REQUEST_SOURCE_BRANCH_NAME",
        "CI_COMMIT_BRANCH",
        "CI_COMMIT_REF_NAME",
        "SYSTEM_PULLREQUEST_SOURCEBRANCH",
        "BUILD_SOURCEBRANCH",
        "BITBUCKET_BRANCH",
        "BUILDKITE_BRANCH",
        "CIRCLE_BRANCH",
        "CODEBUILD_WEBHOOK_HEAD_REF",
    ];

    /// <summary>These names are too plain to be trusted where Jenkins has not set its own.</summary>
    private static readonly string[] JenkinsBranchVariables = ["CHANGE_BRANCH", "BRANCH_NAME", "GIT_BRANCH"];

    private static readonly string[] CommitVariables =
    [
        "GITHUB_SHA",
        "CI_COMMIT_SHA",
        "BUILD_SOURCEVERSION",
        "BITBUCKET_COMMIT",
        "CIRCLE_SHA1",
        "CODEBUILD_RESOLVED_SOURCE_VERSION",
    ];

    /// <summary>The variables that name the branch which a pull request is for.</summary>
    public static readonly string[] TargetVariables =
    [
        "GITHUB_BASE_REF",
        "CI_MERGE_REQUEST_TARGET_BRANCH_NAME",
        "CI_EXTERNAL_PULL_REQUEST_TARGET_BRANCH_NAME",
        "SYSTEM_PULLREQUEST_TARGETBRANCH",
        "BITBUCKET_PR_DESTINATION_BRANCH",
        "BUILDKITE_PULL_REQUEST_BASE_BRANCH",
        "CHANGE_TARGET",
        "CODEBUILD_WEBHOOK_BASE_REF",
    ];

    /// <param name="variable">Reads the environment.</param>
    public static Head Read(Func<string, string?> variable)
    {
        string? branch = FirstOf(BranchVariables);
        if (branch is null && variable("JENKINS_URL") is not null)
        {
            branch = Without(RemotePrefix, FirstOf(JenkinsBranchVariables));
        }

        // A pull request from a fork's main is not main.
        string? target = FirstOf(TargetVariables);
        if (branch is not null && branch == target)
        {
            branch = $"{branch} (fork)";
        }

        return new Head(FirstOf(CommitVariables), branch) { Target = target };

        string? FirstOf(string[] names) =>
            BranchName(names.Select(variable).FirstOrDefault(value => !string.IsNullOrEmpty(value)));
    }

    /// <summary>A reference without <c>refs/heads/</c>.</summary>
    public static string? BranchName(string? reference) => Without(BranchPrefix, reference);

    private static string? Without(string prefix, string? text) =>
        text?.StartsWith(prefix, StringComparison.Ordinal) == true ? text[prefix.Length..] : text;
}
