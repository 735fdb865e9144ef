/** A reviewer approves each open request, and applies it in the UI. Returns how many there were. */
export async function applyRequests(project) {
  const ui = project.ui.bind(project);
  if (project.provider === 'launchdarkly') {
    const pending = (await ui('GET', '/approval-requests')).items.filter(({ status }) => status === 'pending');
    for (const { _id } of pending) {
      await ui('POST', `/approval-requests/${_id}/reviews`, { kind: 'approve' }, 'ui-bo');
      await ui('POST', `/approval-requests/${_id}/apply`, {}, 'ui-bo');
    }
    return pending.length;
  }
  const { revisions } = await ui('GET', '/v2/feature-revisions?status=pending-review');
  for (const { featureId, version } of revisions) {
    await ui('POST', `/v2/features/${featureId}/revisions/${version}/submit-review`, { action: 'approve' }, 'ui-owner');
    await ui('POST', `/v2/features/${featureId}/revisions/${version}/publish`, {}, 'ui-bo');
  }
  return revisions.length;
}
