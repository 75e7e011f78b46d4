import { defineFeature, methodsOf } from '../feature.js';
import { Survey } from '../network/survey.js';
import { devicesFeature } from './devices.js';

export const surveyFeature = defineFeature(({ use, onChange }) => {
  const survey = new Survey(use(devicesFeature), onChange);
  return {
    service: survey,
    api: methodsOf(survey, ['start', 'stop', 'results']),
    status: () => ({ survey: survey.status }),
    pause: () => survey.stop(),
    close: () => survey.stop(),
  };
});
